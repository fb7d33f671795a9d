#pragma once

#include "core/ins/state.h"

namespace wayfix::ins {

/// The rates at `time`: on a straight line between the two samples, and held outside them.
ImuSample Interpolate(const ImuSample& before, const ImuSample& after, Time time);

/// Integrates the navigation equations in east, north and up (Wan et al., "SINS Kinematics
/// Equation"), with earth rate, transport rate and normal gravity. `state` is at the time of
/// `start`, and the rates run on a straight line to `end`. Not for use within 10 km of a pole.
NavState Integrate(const NavState& state, const ImuSample& start, const ImuSample& end);

}  // namespace wayfix::ins
