#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "tools/sim/scene.h"

namespace wayfix::sim {

/// What a triangle is made of.
struct Surface {
  enum class Kind { kRoad, kNewAsphalt, kMovedLanes, kPaving, kGrass, kFacade, kPanels, kPlain };

  Kind kind = Kind::kPlain;
  float reflectivity = 0.3F;  ///< Before any pattern.
};

/// From 0 to 1, at a place in road coordinates.
double Reflectivity(const Surface& surface, const Eigen::Vector3f& place_m, const Scene& scene,
                    uint64_t seed);

}  // namespace wayfix::sim
