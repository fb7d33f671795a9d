#pragma once

#include <optional>

#include "core/fusion/measurement.h"
#include "core/fusion/options.h"
#include "core/fusion/start_hint.h"
#include "core/ins/imu_noise.h"
#include "core/lidar/match_result.h"
#include "wayfix/v1/frame.pb.h"
#include "wayfix/v1/rig.pb.h"
#include "wayfix/v1/sensors.pb.h"

// Where outside data is checked on its way into the filter. Nothing means that it is malformed.

namespace wayfix {

/// The grade's figures, but for those that the rig states itself.
ins::ImuNoise ToImuNoise(const v1::ImuModel& model);

std::optional<ins::ImuSample> ToImuSample(const v1::Imu& imu);

std::optional<Measurement> ToMeasurement(const v1::GnssFix& fix, const v1::Rig& rig,
                                         const FixAidOptions& options);

/// For a rig with no IMU: a sample at the frame's arrival, as of one that is level and at rest. See
/// ins::kAbsentImu. Nothing for a frame that measures no motion.
std::optional<v1::Imu> StandInSample(const v1::Frame& frame);

std::optional<StartHint> ToHint(const v1::PoseHint& given);
bool IsSound(const StartHint& hint);

std::optional<Measurement> ToMeasurement(const v1::WheelSpeed& wheel);

/// `match` is the matcher's word on `sweep`, with the status kMatched.
std::optional<Measurement> ToMeasurement(const v1::Sweep& sweep, const MatchResult& match,
                                         const SweepAidOptions& options);

}  // namespace wayfix
