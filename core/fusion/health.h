#pragma once

#include <string>

#include "core/fusion/delay_buffer.h"
#include "core/fusion/options.h"
#include "wayfix/v1/estimate.pb.h"

namespace wayfix {

/// The standard deviation of the place in the map along its worst horizontal direction.
double HorizontalSigma(const ins::FilterState& state);

/// The radius that holds the true position with a probability of at least 99.9 %, by the model.
double HorizontalBound(const ins::FilterState& state);

/// The same for where a fix should fall, which the map's offset plays no part in.
double BoundOfFixes(const ins::FilterState& state);

/// Dead reckoning on a broken IMU ends in nonsense, from which no measurement brings it back.
bool IsOnEarth(const ins::FilterState& state);

/// Whether a place is on probation with no sweeps left to end that, while fixes could start afresh.
bool IsProbationHopeless(const ins::GateOptions& options, const FusedState& state);

/// Whether a sensor contradicts the state.
bool IsDisputed(const ins::GateOptions& options, const FusedState& state);

/// Whether the state's covariance can be believed: no sensor contradicts it, and it has settled.
bool IsTrustworthy(const FusionOptions& options, const FusedState& state);

/// The state as it is published, with its bound and its status.
v1::Estimate MakeEstimate(const FusionOptions& options, const FusedState& state);

/// The estimate of a time with no pose.
v1::Estimate MakeStartingEstimate(Time time, const std::string& waiting_for);

/// Of an estimate that has started. In a local map, that is the stand-in place of Grid::Local().
Pose PoseOf(const v1::Estimate& estimate);

/// A lower-case name for reports, such as "degraded".
const char* Name(v1::Estimate::Status status);

}  // namespace wayfix
