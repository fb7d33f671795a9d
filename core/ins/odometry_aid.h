#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <optional>

#include "core/ins/gate.h"

namespace wayfix::ins {

/// A sweep's apparent pose in a frame of the odometry's own, which drifts against the world.
struct OdometryMeasurement {
  /// Poses of different frames cannot be compared.
  uint64_t frame = 0;
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  /// Projects onto the directions of that frame which the sweep did not show.
  Eigen::Matrix3d blind = Eigen::Matrix3d::Zero();
  SweepSource source;
};

/// Corrects the filter with LiDAR odometry. The state's anchor follows the odometry's steps, and
/// takes up its drift, so that the doubt grows with the way driven. Like the gate, this is part of
/// the state that is run again for a late measurement.
class OdometryAid {
 public:
  GateResult Take(const GateOptions& options, const OdometryMeasurement& measurement,
                  FilterState& state);

  /// For a pose that has leapt.
  void LetGo() { frame_.reset(); }

  /// Of the last step that showed every direction.
  const std::optional<Time>& last_used() const { return last_used_; }

 private:
  std::optional<uint64_t> frame_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  std::optional<Time> last_used_;
};

}  // namespace wayfix::ins
