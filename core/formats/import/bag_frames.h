#pragma once

#include <optional>

#include "core/formats/import/bag_rig.h"
#include "wayfix/v1/sensors.pb.h"

// From ROS's messages to wayfix's, but for their times. Each gives nothing for a message that
// holds no measurement.

namespace wayfix::importer {

std::optional<v1::Imu> ToImu(const ros::ImuMessage& message, const BagRig& rig,
                             const BagSource& source);

/// False for a fix that has no covariance, or none that can be true.
bool StatesAccuracy(const ros::FixMessage& message);

/// Of a fix that does not state it: that of a receiver with no corrections, among houses.
constexpr double kUnstatedFixSigmaM = 5;

std::optional<v1::GnssFix> ToFix(const ros::FixMessage& message, const BagSource& source);

std::optional<v1::WheelSpeed> ToWheelSpeed(const ros::SpeedMessage& message);

std::optional<LocalPose> ToBodyPose(const ros::PoseMessage& message, const BagRig& rig);

}  // namespace wayfix::importer
