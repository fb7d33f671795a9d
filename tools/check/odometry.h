#pragma once

#include <optional>

#include "tools/check/patches.h"
#include "tools/check/planes.h"

namespace wayfix::check {

/// The LiDAR's mean motion from one sweep to the next, in its own frame.
struct LidarStep {
  double begin_s = 0;
  double end_s = 0;
  Eigen::Vector3d turn_radps = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_mps = Eigen::Vector3d::Zero();
  /// False where nothing faces the way of travel, as in a tunnel. The turn is still good.
  bool has_velocity = false;
};

/// Registers `later` to `earlier`: a search along the road plane, then point-to-plane alignment
/// under a constant twist. `last` is the step before, if any. Nothing if the sweeps are too far
/// apart in time, or share too few surfaces.
std::optional<LidarStep> EstimateStep(const Patches& earlier, const Patches& later,
                                      const Plane& road, const LidarStep& last);

}  // namespace wayfix::check
