#include "core/ins/velocity_observation.h"

#include "core/geo/rotation.h"

namespace wayfix::ins {
namespace {

/// A predicted vector, and its derivative by the error state.
struct Prediction {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  Eigen::Matrix<double, 3, kErrorStates> jacobian = Eigen::Matrix<double, 3, kErrorStates>::Zero();

  void SetBlock(int start, const Eigen::Matrix3d& block) { jacobian.middleCols<3>(start) = block; }
  void SetColumn(int index, const Eigen::Vector3d& column) { jacobian.col(index) = column; }
};

void AddRow(const Prediction& prediction, int axis, double measured, double sigma,
            Observation& observation) {
  const int row = observation.rows++;
  observation.residual[row] = measured - prediction.value[axis];
  observation.jacobian.row(row) = prediction.jacobian.row(axis);
  observation.noise(row, row) = sigma * sigma;
}

/// In the vehicle's frame. The earth's rate moves an axle by under a millimetre a second.
Prediction AxleVelocity(const NavState& state, const ImuSample& reading,
                        const Eigen::Vector3d& axle_m) {
  const VehicleCalibration& vehicle = state.vehicle;
  const double forward_force_mps2 = reading.specific_force_mps2.y();
  const double pitch_rad =
      vehicle.mounting_pitch_rad + vehicle.squat_rad_per_mps2 * forward_force_mps2;
  const Eigen::Quaterniond q_yaw = Exp({0, 0, vehicle.mounting_yaw_rad});
  const Eigen::Matrix3d vehicle_from_body = (q_yaw * Exp({pitch_rad, 0, 0})).toRotationMatrix();
  const Eigen::Matrix3d body_from_enu = state.pose.q_enu_body.conjugate().toRotationMatrix();
  const Eigen::Matrix3d vehicle_from_enu = vehicle_from_body * body_from_enu;
  const Eigen::Vector3d rate_radps = reading.angular_rate_radps - state.gyroscope_bias_radps;
  const Eigen::Vector3d forward(0, 1, 0);
  const Eigen::Vector3d arm_m = axle_m + vehicle.axle_offset_m * forward;

  Prediction axle;
  axle.value =
      vehicle_from_enu * state.velocity_enu_mps + vehicle_from_body * rate_radps.cross(arm_m);
  axle.SetBlock(kVelocity, vehicle_from_enu);
  axle.SetBlock(kAttitude, vehicle_from_enu * Skew(state.velocity_enu_mps));
  axle.SetBlock(kGyroscopeBias, vehicle_from_body * Skew(arm_m));
  const Eigen::Vector3d per_pitch = (q_yaw * Eigen::Vector3d(1, 0, 0)).cross(axle.value);
  axle.SetColumn(kMountingPitch, per_pitch);
  axle.SetColumn(kSquat, per_pitch * forward_force_mps2);
  axle.SetColumn(kMountingYaw, Eigen::Vector3d(0, 0, 1).cross(axle.value));
  axle.SetColumn(kAxleOffset, vehicle_from_body * rate_radps.cross(forward));
  return axle;
}

}  // namespace

Observation Observe(const NavState& state, const AntennaVelocity& measurement) {
  const Eigen::Matrix3d enu_from_body = state.pose.q_enu_body.toRotationMatrix();
  const Eigen::Vector3d rate_radps =
      measurement.reading.angular_rate_radps - state.gyroscope_bias_radps;
  const Eigen::Vector3d arm_m = measurement.lever_arm_m + state.RigVector(kAntenna);
  const Eigen::Vector3d swing_mps = enu_from_body * rate_radps.cross(arm_m);
  Prediction antenna{state.velocity_enu_mps + swing_mps};
  antenna.SetBlock(kVelocity, Eigen::Matrix3d::Identity());
  antenna.SetBlock(kAttitude, -Skew(swing_mps));
  antenna.SetBlock(kGyroscopeBias, enu_from_body * Skew(arm_m));
  antenna.SetBlock(kAntenna, enu_from_body * Skew(rate_radps));

  Observation observation;
  for (int axis = 0; axis < 3; ++axis) {
    AddRow(antenna, axis, measurement.enu_mps[axis], measurement.sigma_mps, observation);
  }
  return observation;
}

Observation Observe(const NavState& state, const NoSlide& measurement) {
  const Prediction axle = AxleVelocity(state, measurement.reading, measurement.axle_m);
  Observation observation;
  AddRow(axle, 0, 0, measurement.sideways_sigma_mps, observation);
  AddRow(axle, 2, 0, measurement.vertical_sigma_mps, observation);
  return observation;
}

Observation Observe(const NavState& state, const AxleSpeed& measurement) {
  const Prediction axle = AxleVelocity(state, measurement.reading, measurement.axle_m);
  const double scale = state.vehicle.wheel_scale;
  Prediction wheels{scale * axle.value, scale * axle.jacobian};
  wheels.SetColumn(kWheelScale, axle.value);
  Observation observation;
  AddRow(wheels, 1, measurement.speed_mps, measurement.sigma_mps, observation);
  return observation;
}

Observation Observe(const NavState& state, const Standstill& measurement) {
  Prediction velocity{state.velocity_enu_mps};
  velocity.SetBlock(kVelocity, Eigen::Matrix3d::Identity());
  const Eigen::Matrix3d body_from_enu = state.pose.q_enu_body.conjugate().toRotationMatrix();
  const Eigen::Vector3d earth_rate_radps = EarthRateEnu(state.pose.position);
  Prediction rate{state.gyroscope_bias_radps + body_from_enu * earth_rate_radps};
  rate.SetBlock(kAttitude, body_from_enu * Skew(earth_rate_radps));
  rate.SetBlock(kGyroscopeBias, Eigen::Matrix3d::Identity());

  Observation observation;
  for (int axis = 0; axis < 3; ++axis) {
    AddRow(velocity, axis, 0, measurement.velocity_sigma_mps, observation);
  }
  AddRow(rate, 2, measurement.reading.angular_rate_radps.z(), measurement.yaw_rate_sigma_radps,
         observation);
  return observation;
}

Eigen::Vector3d BodyAcceleration(const NavState& state, const ImuSample& reading) {
  return reading.specific_force_mps2 - state.accelerometer_bias_mps2 +
         state.pose.q_enu_body.conjugate() * GravityEnu(state.pose.position);
}

}  // namespace wayfix::ins
