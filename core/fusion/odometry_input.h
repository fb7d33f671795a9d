#pragma once

#include <memory>
#include <optional>

#include "core/ins/odometry_aid.h"
#include "core/map/placement.h"

namespace wayfix {

class Odometry;

/// Runs the survey's LiDAR odometry beside the filter, for as long as it is given sweeps.
class OdometryInput {
 public:
  OdometryInput(LidarRig rig, const PointOptions& points);

  /// Of `motion`, the filter's word on the sweep, only the rates count: its pose may leap. Nothing
  /// for a sweep that is not later than the last.
  std::optional<ins::OdometryMeasurement> Add(const SweepView& sweep, Time stamp,
                                              const Motion& motion);

  /// Frees the structure. The next sweep begins a new frame.
  void Stop();
  bool is_running() const { return odometry_ != nullptr; }

 private:
  LidarRig rig_;
  PointOptions points_;
  /// Copies share it until one of them adds a sweep.
  std::shared_ptr<Odometry> odometry_;
  uint64_t frame_ = 0;
  Time stamp_;
  /// Where the rates alone lead.
  Motion reckoned_;
};

}  // namespace wayfix
