#pragma once

#include <Eigen/Core>

#include "core/geo/pose.h"
#include "core/geo/time.h"

namespace wayfix::ins {

/// The IMU's rates at one instant, in the body frame.
struct ImuSample {
  Time time;
  Eigen::Vector3d specific_force_mps2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d angular_rate_radps = Eigen::Vector3d::Zero();
};

/// How the IMU and the wheels sit in the vehicle. The vehicle's frame has its y axis along the
/// rear axle's direction of travel.
struct VehicleCalibration {
  /// The IMU's forward axis points this far up, and this far left, of the vehicle's.
  double mounting_pitch_rad = 0;
  double mounting_yaw_rad = 0;
  /// How the body pitches on its springs with the forward specific force.
  double squat_rad_per_mps2 = 0;
  /// How far the point that does not slide is ahead of where the rig puts the wheels.
  double axle_offset_m = 0;
  /// The speed that the wheels report over the true one.
  double wheel_scale = 1;
};

/// What the strapdown integration carries: the paper's X.
struct NavState {
  Time time;
  Pose pose;
  Eigen::Vector3d velocity_enu_mps = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_mps2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_radps = Eigen::Vector3d::Zero();
  VehicleCalibration vehicle;
  /// The pose follows the map. This leads from there to where the body is on the earth.
  Eigen::Vector3d earth_offset_enu_m = Eigen::Vector3d::Zero();
};

// Where each part of the error state starts. An error is the truth minus the estimate. Position
// (m), velocity (m/s) and a small rotation of the body (rad) are in east, north and up; the biases
// are in the body frame. The paper has the position in radians; metres give the covariance one unit
// of length.
constexpr int kPosition = 0;
constexpr int kVelocity = 3;
constexpr int kAttitude = 6;
constexpr int kMotionStates = 9;
constexpr int kAccelerometerBias = 9;
constexpr int kGyroscopeBias = 12;
constexpr int kInertialStates = 15;
// The members of VehicleCalibration, which only measurements change.
constexpr int kMountingPitch = 15;
constexpr int kMountingYaw = 16;
constexpr int kSquat = 17;
constexpr int kAxleOffset = 18;
constexpr int kWheelScale = 19;
constexpr int kEarthOffset = 20;
constexpr int kErrorStates = 23;

using ErrorVector = Eigen::Matrix<double, kErrorStates, 1>;
using ErrorMatrix = Eigen::Matrix<double, kErrorStates, kErrorStates>;

// Errors that stay the same from one measurement to the next, so that averaging cannot remove
// them: the map's blur and the fixes' offset, each in east, north and up. The filter does not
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
