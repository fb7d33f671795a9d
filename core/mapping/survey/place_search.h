#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "core/map/sweep/surfel.h"

namespace wayfix::survey {

/// How far a guess may be off.
struct Reach {
  double radius_m = 0;
  double heading_rad = 0;  ///< To either side.
  double height_m = 0;
};

/// A pose that is good to a metre and a degree, if it is right at all.
struct RoughPlace {
  Eigen::Isometry3d T_target_source;
  double votes = 0;
};

/// Finds where one set of surfels may lie in another, the best first. Both frames are level. Each
/// two upright surfels that face alike vote for the shift that would join them. Walls along a
/// street agree on any shift along it, so a place needs the votes of both directions.
std::vector<RoughPlace> ProposePlaces(const std::vector<Surfel>& source,
                                      const std::vector<Surfel>& target,
                                      const Eigen::Isometry3d& guess, const Reach& reach);

}  // namespace wayfix::survey
