#pragma once

#include <Eigen/Core>

#include "tools/sim/random.h"
#include "tools/sim/scene.h"

namespace wayfix::sim {

/// A winding, rolling road. World coordinates are Cartesian and fixed to the earth: east, north and
/// up at the road's start. Road coordinates run along the road, to its left, and up from it.
class Road {
 public:
  Road(const Scene& scene, Random random);

  /// The surface is cambered over the carriageway.
  Eigen::Vector3d At(double along_m, double left_m, double up_m = 0) const;

 private:
  double half_width_m_;
  double bearing_rad_;
  double bend_m_;
  double rise_m_;
  Wiggle bends_;
  Wiggle hills_;
};

}  // namespace wayfix::sim
