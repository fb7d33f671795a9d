#pragma once

#include "wayfix/ins/state.h"

namespace wayfix::ins {

/// The true state, if `estimate` has this `error`.
NavState Correct(const NavState& estimate, const ErrorVector& error);

/// Takes the error of `before` to the error of `after`, which Integrate() made from it with a mean
/// specific force of `force_mps2`, as the IMU read it. It is the exponential of the paper's F.
ErrorMatrix Transition(const NavState& before, const NavState& after,
                       const Eigen::Vector3d& force_mps2);

}  // namespace wayfix::ins
