#pragma once

#include <bitset>

#include "core/fusion/fused_state.h"

namespace wayfix {

/// The root of the 99.9 % point of chi-square with two degrees of freedom.
constexpr double kBoundSigmas = 3.717;

/// The state on the clock that estimates are on, with all that the rig may be taken into account.
struct PublishedPose {
  /// Its offset takes in that of the fixes.
  ins::NavState nav;
  /// Of the place on the earth, then of a small rotation.
  Eigen::Matrix<double, 6, 6> covariance;
  Eigen::Vector3d velocity_sigma_mps;
  /// Each holds the true place with a probability of 99.9 %, by the model.
  double map_bound_m = 0;
  double earth_bound_m = 0;
  /// The parts whose doubt has widened each bound, and the heading's sigma.
  std::bitset<ins::kRigParts> widening_parts;
  std::bitset<ins::kRigParts> widening_parts_on_earth;
  std::bitset<ins::kRigParts> turning_parts;
};

/// `belief` has weighed `state`.
PublishedPose Publish(const FusedState& state, const ins::RigBelief& belief);

}  // namespace wayfix
