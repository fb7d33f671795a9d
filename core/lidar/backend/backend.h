#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/lidar/backend/device_error.h"
#include "core/lidar/backend/histogram_filter.h"
#include "core/lidar/backend/plan.h"
#include "core/lidar/backend/point_picker.h"
#include "core/lidar/backend/registration.h"

namespace wayfix {

enum class Stage { kLoad, kRasterize, kHeading, kScore, kHistogram, kRefine };

constexpr std::array<const char*, 6> kStageNames = {"load",  "rasterize", "heading",
                                                    "score", "histogram", "refine"};

/// How long each Stage took, in seconds.
using StageTimes = std::array<double, kStageNames.size()>;

/// The search of the latest sweep, for tests and pictures: an entry per offset.
struct SearchGrids {
  std::vector<OffsetCosts> costs;
  std::vector<float> belief;
};

/// Registers sweeps against the map window. It keeps the histogram filter's belief between them.
/// One thread at a time may use it.
///
/// The stages take and return nothing: each works on what the one before left in the back end's
/// own memory. A device can thus queue them all with no wait for the host.
class Backend {
 public:
  explicit Backend(Plan plan);
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  /// Given `times`, it waits for each stage in turn and times it, which slows a device down.
  Registration Register(const SweepView& sweep, const Request& request, const window::View& map,
                        StageTimes* times = nullptr);

  /// "reference", "cpu" or "cuda".
  virtual const char* name() const = 0;
  /// The instructions or the device in use.
  virtual std::string Hardware() const = 0;
  virtual SearchGrids LatestSearch() = 0;
  /// For RefineOnStructure(). They are ready when Load() is called, and are the same for all.
  const std::vector<Float3>& structure_points() const { return picker_.picked(); }

 protected:
  const Plan& plan() const { return plan_; }

  /// Runs or queues every stage after Load().
  virtual void RunAllStages();

  /// The arguments stay valid until Result() has returned.
  virtual void Load(const SweepView& sweep, const Request& request, const window::View& map) = 0;
  /// De-skews the points, gathers them into cells, and starts a fresh Registration.
  virtual void Rasterize() = 0;
  virtual void Align(const AlignmentStep& step) = 0;
  virtual void ScoreOffsets() = 0;
  virtual void UpdateHistogram() = 0;
  virtual void FitStructure() {}
  /// Waits for the stages that are queued.
  virtual void Wait() {}
  virtual Registration Result() = 0;

 private:
  template <typename Callback>
  void RunStages(Callback finished);

  void PickPoints(const SweepView& sweep, const Request& request);

  Plan plan_;
  PointPicker picker_;
};

}  // namespace wayfix
