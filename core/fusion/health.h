#pragma once

#include <string>

#include "core/fusion/delay_buffer.h"
#include "core/fusion/options.h"
#include "core/fusion/published_pose.h"
#include "wayfix/v1/estimate.pb.h"

namespace wayfix {

/// The standard deviation of the place in the map along its worst horizontal direction.
double HorizontalSigma(const ins::FilterState& state);

/// The radius that holds that place with a probability of 99.9 %, by the state's own covariance.
inline double HorizontalBound(const ins::FilterState& state) {
  return kBoundSigmas * HorizontalSigma(state);
}

/// Dead reckoning on a broken IMU ends in nonsense, from which no measurement brings it back.
bool IsOnEarth(const ins::FilterState& state);

/// Whether a place is on probation, and fixes deny it or no sweeps are left to end that.
bool IsProbationHopeless(const ins::GateOptions& options, const FusedState& state);

/// Whether a sensor contradicts the state.
bool IsDisputed(const ins::GateOptions& options, const FusedState& state);

/// Whether the state's covariance can be believed: no sensor contradicts it, and it has settled.
bool IsTrustworthy(const FusionOptions& options, const FusedState& state);

/// The state as it is published, with its bound and its status. `belief` only saves work from one
/// call to the next.
v1::Estimate MakeEstimate(const FusionOptions& options, const FusedState& state,
                          ins::RigBelief& belief);
inline v1::Estimate MakeEstimate(const FusionOptions& options, const FusedState& state) {
  ins::RigBelief belief;
  return MakeEstimate(options, state, belief);
}

/// The estimate of a time with no pose.
v1::Estimate MakeStartingEstimate(Time time, const std::string& waiting_for);

/// Of an estimate that has started. In a local map, that is the stand-in place of Grid::Local().
Pose PoseOf(const v1::Estimate& estimate);

/// A lower-case name for reports, such as "degraded".
const char* Name(v1::Estimate::Status status);

}  // namespace wayfix
