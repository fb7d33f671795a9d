#pragma once

#include <span>
#include <vector>

#include "wayfix/base/options.h"
#include "wayfix/sweep/deskew.h"

namespace wayfix {

/// lidar_config.proto documents each setting.
struct GroundOptions {
  double max_slope = 0.15;
  double tolerance_m = 0.15;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("max_slope", max_slope, Range{0.01, 1});
    visit("tolerance_m", tolerance_m, Range{0.01, 1});
  }
};

/// The height of each of one sweep's kept points over the ground: the highest surface that stays
/// under the points and is nowhere steeper than `max_slope` against the body's plane. It passes
/// under cars and walls, and needs no mounting height.
std::vector<float> HeightsOverGround(std::span<const LocalPoint> points, const Deskew& deskew,
                                     const GroundOptions& options);

}  // namespace wayfix
