#pragma once

#include <Eigen/Core>

#include "wayfix/geo/pose.h"
#include "wayfix/geo/time.h"

namespace wayfix::ins {

/// The IMU's rates at one instant, in the body frame.
struct ImuSample {
  Time time;
  Eigen::Vector3d specific_force_mps2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d angular_rate_radps = Eigen::Vector3d::Zero();
};

/// What the strapdown integration carries: the paper's X.
struct NavState {
  Time time;
  Pose pose;
  Eigen::Vector3d velocity_enu_mps = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_mps2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_radps = Eigen::Vector3d::Zero();
};

// Where each part of the error state starts. An error is the truth minus the estimate. Position
// (m), velocity (m/s) and a small rotation of the body (rad) are in east, north and up; the biases
// are in the body frame.
constexpr int kPosition = 0;
constexpr int kVelocity = 3;
constexpr int kAttitude = 6;
constexpr int kAccelerometerBias = 9;
constexpr int kGyroscopeBias = 12;
constexpr int kErrorStates = 15;

using ErrorVector = Eigen::Matrix<double, kErrorStates, 1>;
using ErrorMatrix = Eigen::Matrix<double, kErrorStates, kErrorStates>;

// Errors that stay the same from one measurement to the next, so that averaging cannot remove
// them: the map's offset and the fixes' offset, each in east, north and up. The filter does not
// estimate them. It follows how much of them it has taken in, and reports that as uncertainty.
constexpr int kMapOffset = 0;
constexpr int kGnssOffset = 3;
constexpr int kPersistentErrors = 6;

/// The state's error for one standard deviation of each persistent error.
using Sensitivity = Eigen::Matrix<double, kErrorStates, kPersistentErrors>;

struct FilterState {
  NavState nav;
  /// Of the error that is due to noise alone. See TotalCovariance().
  ErrorMatrix covariance = ErrorMatrix::Zero();
  Sensitivity sensitivity = Sensitivity::Zero();
};

}  // namespace wayfix::ins
