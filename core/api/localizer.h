#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "wayfix/v1/estimate.pb.h"
#include "wayfix/v1/frame.pb.h"

// The library's interface, for C++17 and later. It prints nothing and never ends the process. Bad
// input is a std::runtime_error whose message names the cause.

namespace wayfix::api {

/// Where sweeps are matched. kAuto is kCuda where a GPU works, and else kCpu.
enum class Backend { kAuto, kCuda, kCpu, kReference };

struct Options {
  /// A folder made by `wayfix map build`. With none, sweeps are not fused.
  std::filesystem::path map;
  Backend backend = Backend::kAuto;
  /// A file such as `wayfix config` prints. With none, the defaults hold.
  std::filesystem::path config;
  /// Such as "fusion.gate.sigmas=5". They are applied in order, after the file.
  std::vector<std::string> settings;
  /// Where to search the map at start-up while there is no GNSS. The height is not used.
  std::optional<v1::Geodetic> rough_position;
  /// The same as x and y in the map's own frame. With neither, and no GNSS, the whole map is
  /// searched.
  std::optional<std::array<double, 2>> rough_xy_m = std::nullopt;
  /// The IMU's height at the start, to a metre or so. It chooses among the levels of a place.
  std::optional<double> rough_height_m = std::nullopt;
  /// Clockwise from north, or from a local map's y axis, to 30 degrees.
  std::optional<double> rough_heading_deg = std::nullopt;
};

/// Takes sensor frames in the order of their arrival, and gives an estimate for each IMU sample.
/// It reads no clock, so the same frames always give the same estimates. One thread at a time may
/// use it.
class Localizer {
 public:
  /// Throws if the rig or a setting is senseless, if the map or the configuration cannot be read,
  /// or if kCuda is asked for and no GPU works.
  explicit Localizer(const v1::Rig& rig, const Options& options = {});
  Localizer(Localizer&& other) noexcept;
  Localizer& operator=(Localizer&& other) noexcept;
  ~Localizer();

  /// Does the frame's work, a sweep's match included, before it returns. A sound IMU sample gives
  /// an estimate, and with no IMU any frame that arrives later than the last. An operator's pose is
  /// a frame too: v1::PoseHint. A bad frame is counted and dropped. Throws if a sweep needs a tile
  /// that is missing or damaged; the localizer can go on after that.
  std::optional<v1::Estimate> Push(const v1::Frame& frame);

  /// Ends the run, so that Counts() takes in the measurements whose fate was still open.
  void Finish();

  /// The frames whose fate is final, by sensor and outcome, such as "lidar.used".
  std::map<std::string, uint64_t> Counts() const;

  /// What the drive has shown of each part of the rig so far. Empty before the start.
  std::vector<v1::RigFinding> RigFindings() const;

  /// "cuda", "cpu" or "reference"; empty with no map. A GPU that fails is left for the CPU.
  std::string BackendName() const;

 private:
  struct State;
  State& state() const;

  std::unique_ptr<State> state_;
};

}  // namespace wayfix::api
