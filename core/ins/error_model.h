#pragma once

#include "core/ins/state.h"

namespace wayfix::ins {

/// The true state, if `estimate` has this `error`.
NavState Correct(const NavState& estimate, const ErrorVector& error);

/// The top left of the transition matrix. The rest is the identity's, since only the errors of
/// position, velocity and attitude change with time, and the vehicle's calibration plays no part.
using MotionTransition = Eigen::Matrix<double, kMotionStates, kInertialStates>;

/// Takes the error of `before` to the error of `after`, which Integrate() made from it with a mean
/// specific force of `force_mps2`, as the IMU read it. It is the exponential of the paper's F.
MotionTransition Transition(const NavState& before, const NavState& after,
                            const Eigen::Vector3d& force_mps2);

}  // namespace wayfix::ins
