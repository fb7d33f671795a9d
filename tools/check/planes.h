#pragma once

#include <vector>

#include "tools/check/patches.h"

namespace wayfix::check {

/// A large flat surface near the LiDAR, in its frame.
struct Plane {
  Eigen::Vector3d normal;  ///< Toward the LiDAR.
  double distance_m = 0;
  /// The standard deviation of its points in its narrower direction.
  double width_m = 0;
  /// The points on it less those behind it, times its width: a road is wide and hides what is
  /// under it, unlike the side of a lorry or the roofs of cars.
  double weight = 0;
};

/// The surfaces that might be the road, whichever way up the LiDAR is. The likeliest comes first.
std::vector<Plane> FindRoadPlanes(const Patches& sweep);

}  // namespace wayfix::check
