#pragma once

#include <Eigen/Core>
#include <array>
#include <complex>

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
  /// East and north, and the direction of travel, as complex numbers.
  std::array<std::complex<double>, 2> OnRing(double along_m) const;

  double half_width_m_;
  double bearing_rad_;
  double bend_m_;
  double rise_m_;
  Wiggle bends_;
  Wiggle hills_;
  double lap_m_;
  /// The Fourier series of a ring's direction. Only every fourth term is there, since it has four
  /// corners.
  std::array<double, 13> ring_terms_ = {};
};

}  // namespace wayfix::sim
