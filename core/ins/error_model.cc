#include "core/ins/error_model.h"

#include "core/geo/rotation.h"

namespace wayfix::ins {
namespace {

/// Close enough for how gravity falls off with height.
constexpr double kMeanEarthRadiusM = 6.371e6;

/// The paper's F, with the position error in metres. Terms in the position error over the earth's
/// radius are left out, but for gravity's: they are a millionth of the others.
MotionTransition ErrorDynamics(const NavState& state, const Eigen::Matrix3d& enu_from_body,
                               const Eigen::Vector3d& force_body_mps2) {
  const Geodetic& place = state.pose.position;
  const Eigen::Vector3d earth_rate = EarthRateEnu(place);
  const Eigen::Vector3d frame_rate = earth_rate + TransportRateEnu(place, state.velocity_enu_mps);
  const Eigen::Vector3d force_enu_mps2 = enu_from_body * force_body_mps2;

  MotionTransition f = MotionTransition::Zero();
  const auto set = [&f](int row, int column, const Eigen::Matrix3d& block) {
    f.block<3, 3>(row, column) = block;
  };
  set(kPosition, kVelocity, Eigen::Matrix3d::Identity());
  set(kVelocity, kVelocity, -Skew(earth_rate + frame_rate));
  set(kVelocity, kAttitude, -Skew(force_enu_mps2));
  set(kVelocity, kAccelerometerBias, -enu_from_body);
  set(kAttitude, kAttitude, -Skew(frame_rate));
  set(kAttitude, kGyroscopeBias, -enu_from_body);
  f(kVelocity + 2, kPosition + 2) = -2 * GravityEnu(place).z() / kMeanEarthRadiusM;
  // A wrong velocity carries the axes over the earth at a wrong rate: the Schuler loop.
  for (int axis = 0; axis < 2; ++axis) {
    f.block<3, 1>(kAttitude, kVelocity + axis) =
        -TransportRateEnu(place, Eigen::Vector3d::Unit(axis));
  }
  return f;
}

}  // namespace

NavState Correct(const NavState& estimate, const ErrorVector& error) {
  const auto part = [&error](int start) -> Eigen::Vector3d { return error.segment<3>(start); };
  NavState state = estimate;
  state.pose.position = Displace(estimate.pose.position, part(kPosition));
  state.pose.q_enu_body = (Exp(part(kAttitude)) * estimate.pose.q_enu_body).normalized();
  state.velocity_enu_mps += part(kVelocity);
  state.accelerometer_bias_mps2 += part(kAccelerometerBias);
  state.gyroscope_bias_radps += part(kGyroscopeBias);
  state.vehicle.mounting_pitch_rad += error[kMountingPitch];
  state.vehicle.mounting_yaw_rad += error[kMountingYaw];
  state.vehicle.squat_rad_per_mps2 += error[kSquat];
  state.vehicle.axle_offset_m += error[kAxleOffset];
  state.vehicle.wheel_scale += error[kWheelScale];
  state.earth_offset_enu_m += part(kEarthOffset);
  state.anchor = {Displace(estimate.anchor.position, part(kAnchor)),
                  (Exp(part(kAnchor + 3)) * estimate.anchor.q_enu_body).normalized()};
  state.rig += error.tail<kRigStates>();
  return state;
}

MotionTransition Transition(const NavState& before, const NavState& after,
                            const Eigen::Vector3d& force_mps2) {
  const Eigen::Quaterniond q_middle = before.pose.q_enu_body.slerp(0.5, after.pose.q_enu_body);
  const MotionTransition step = ErrorDynamics(before, q_middle.toRotationMatrix(),
                                              force_mps2 - before.accelerometer_bias_mps2) *
                                ToSeconds(after.time - before.time);
  // Three terms follow the longest chain: gyroscope bias, attitude, velocity, position.
  const MotionTransition squared = step.leftCols<kMotionStates>().lazyProduct(step);
  const MotionTransition cubed = step.leftCols<kMotionStates>().lazyProduct(squared);
  return MotionTransition::Identity() + step + squared / 2 + cubed / 6;
}

}  // namespace wayfix::ins
