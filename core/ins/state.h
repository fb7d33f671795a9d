#pragma once

#include <Eigen/Core>

#include "core/geo/lidar_limit.h"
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
// The anchor of the LiDAR's odometry: a position, then a small rotation.
constexpr int kAnchor = 23;
// How the rig differs from what it states. A clock's offset is to be added to its times.
constexpr int kRig = 29;
constexpr int kImuClock = 29;
constexpr int kAntenna = 30;  // In the body frame.
/// From the map to the fixes in east and north, beyond the map's own tie: another base, or datum.
constexpr int kFixOffset = 33;
constexpr int LidarClock(int lidar) { return 35 + 4 * lidar; }
/// A rotation about the LiDAR's origin, in the body's axes.
constexpr int LidarTurn(int lidar) { return LidarClock(lidar) + 1; }
constexpr int kErrorStates = LidarClock(kMaxLidars);
constexpr int kRigStates = kErrorStates - kRig;

/// What the strapdown integration carries: the paper's X. Its time is on the IMU's clock.
struct NavState {
  Time time;
  Pose pose;
  Eigen::Vector3d velocity_enu_mps = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_mps2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_radps = Eigen::Vector3d::Zero();
  VehicleCalibration vehicle;
  /// The pose follows the map. This leads from there to where the body is on the earth.
  Eigen::Vector3d earth_offset_enu_m = Eigen::Vector3d::Zero();
  /// Where the odometry's latest pose lies in the world.
  Pose anchor;
  Eigen::Matrix<double, kRigStates, 1> rig = Eigen::Matrix<double, kRigStates, 1>::Zero();

  double Rig(int state) const { return rig[state - kRig]; }
  Eigen::Vector3d RigVector(int first_state) const { return rig.segment<3>(first_state - kRig); }
  Eigen::Vector3d FixOffset() const { return {Rig(kFixOffset), Rig(kFixOffset + 1), 0}; }
  /// In east and north, by all that differs from the stated rig. Unlike its parts it is seen at
  /// once.
  Eigen::Vector2d FixesOffSweeps() const {
    return (pose.q_enu_body * RigVector(kAntenna) + FixOffset() -
            Rig(LidarClock(0)) * velocity_enu_mps)
        .head<2>();
  }
  /// What takes a sensor's times to the IMU's clock, beyond what the rig states.
  double FixShiftS() const { return -Rig(kImuClock); }
  double SweepShiftS(int lidar) const { return Rig(LidarClock(lidar)) - Rig(kImuClock); }
};

using ErrorVector = Eigen::Matrix<double, kErrorStates, 1>;
using ErrorMatrix = Eigen::Matrix<double, kErrorStates, kErrorStates>;

// Errors that stay the same from one measurement to the next, so that averaging cannot remove
// them: the map's blur and the fixes' offset, each in east, north and up, and the odometry's scale
// and pull to one side. The filter does not estimate them. It follows how much of them it has taken
// in, and reports that as uncertainty.
constexpr int kMapOffset = 0;
constexpr int kGnssOffset = 3;
constexpr int kOdometryScale = 6;
constexpr int kOdometryCurl = 7;
constexpr int kPersistentErrors = 8;

/// The state's error for one standard deviation of each persistent error.
using Sensitivity = Eigen::Matrix<double, kErrorStates, kPersistentErrors>;

struct FilterState {
  NavState nav;
  /// Of the error that is due to noise alone. See TotalCovariance().
  ErrorMatrix covariance = ErrorMatrix::Zero();
  Sensitivity sensitivity = Sensitivity::Zero();
  /// Whether the place was last told by a sweep, and not by a fix.
  bool rests_on_lidar = false;
};

}  // namespace wayfix::ins
