#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/gnss/recording_files.h"
#include "core/gnss/input.h"

// The real recordings that RTK is measured on, shared by the tests and the benchmark.

namespace wayfix::gnss::recorded {

struct Set {
  /// Also its folder.
  std::string name;
  std::string rover;
  std::string base;
  std::vector<std::string> navigation;
  std::string base_position;
  /// The rover's place if it stands still. Otherwise `reference` names a file of places.
  std::optional<std::array<double, 3>> truth_ecef_m;
  std::string reference;
};

const std::vector<Set>& Sets();
const Set& SetNamed(std::string_view name);

/// `root` is the folder that holds the sets' folders.
RecordingFiles FilesOf(const Set& set, const std::filesystem::path& root);
std::vector<Input> ReadInputs(const RecordingFiles& files);

/// Where the rover was, as far as that is known.
class Reference {
 public:
  Reference(const Set& set, const std::filesystem::path& root);

  std::optional<Eigen::Vector3d> At(GpsTime time) const;

 private:
  std::optional<std::array<double, 3>> truth_ecef_m_;
  std::map<int64_t, std::array<double, 3>> by_second_of_week_;
};

using PriorSource = std::function<std::optional<PositionPrior>(GpsTime)>;

/// The reference, moved `offset_m` in a random horizontal direction, plus seeded noise of 10 cm on
/// each axis. It claims 10 cm. `reference` must outlive the result.
PriorSource NoisyReference(const Reference& reference, double offset_m, unsigned seed);

/// One solution for each of the rover's epochs.
std::vector<RtkSolution> Replay(const std::vector<Input>& inputs, const RtkOptions& options = {},
                                const PriorSource& prior = nullptr);

struct Score {
  int epochs = 0;
  int fixed = 0;
  int with_glonass = 0;
  /// The epochs that have a reference, and the fixed ones among them.
  int referenced = 0;
  int checked = 0;
  /// Over 0.15 m from the reference horizontally, or 0.3 m in space.
  int wrong = 0;
  /// Of the checked fixes.
  double horizontal_rms_m = 0;
  /// The referenced epochs whose horizontal error is over three times the stated horizontal sigma.
  int beyond_three_sigma = 0;

  double FixedPercent() const { return 100.0 * fixed / epochs; }
};

Score Evaluate(const std::vector<RtkSolution>& solutions, const Reference& reference);

}  // namespace wayfix::gnss::recorded
