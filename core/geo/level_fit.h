#pragma once

#include <Eigen/Geometry>
#include <vector>

namespace wayfix {

/// One place in two level frames.
struct LevelPair {
  Eigen::Vector3d from_m;
  Eigen::Vector3d to_m;
  double sigma_m;  ///< Over 0.
};

struct LevelFit {
  Eigen::Isometry3d T_to_from;
  double turn_rad = 0;
  /// The root mean square distance of the places from their centre.
  double spread_m = 0;
  /// The median distance that remains, on the level.
  double miss_m = 0;
};

/// The turn about the vertical and the shift that best join the pairs, by Cauchy's loss. There must
/// be at least one.
LevelFit FitLevel(const std::vector<LevelPair>& pairs);

}  // namespace wayfix
