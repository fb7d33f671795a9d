#include "core/ins/observation.h"

#include <array>

#include "core/geo/rotation.h"
#include "core/ins/filter.h"

namespace wayfix::ins {

double AntennaMeasurement::HorizontalSigmaM() const {
  return WorstSigma(covariance_enu_m2(0, 0), covariance_enu_m2(1, 1), covariance_enu_m2(0, 1));
}

ApparentPose PoseSeenBy(const SweepSource& source, const NavState& state) {
  const double lead_s = state.SweepShiftS(source.lidar) - source.shift_s;
  const Eigen::Vector3d turn_rad = state.RigVector(LidarTurn(source.lidar));
  const Eigen::Quaterniond q_enu_body =
      state.pose.q_enu_body * Exp(lead_s * source.angular_rate_radps);
  const Eigen::Vector3d turned_origin_m = q_enu_body * (Exp(turn_rad) * source.origin_m);
  const Eigen::Vector3d swing_m = q_enu_body * source.origin_m - turned_origin_m;
  ApparentPose seen{{Displace(state.pose.position, lead_s * state.velocity_enu_mps + swing_m),
                     q_enu_body * Exp(turn_rad)}};

  Observation::Jacobian& jacobian = seen.jacobian;
  jacobian.block<3, 3>(0, kPosition).setIdentity();
  jacobian.block<3, 3>(0, kVelocity).diagonal().setConstant(lead_s);
  jacobian.block<3, 3>(0, kAttitude) = -Skew(swing_m);
  jacobian.block<3, 3>(3, kAttitude).setIdentity();
  const Eigen::Matrix3d per_turn =
      q_enu_body.toRotationMatrix() * (Eigen::Matrix3d::Identity() + Skew(turn_rad) / 2);
  jacobian.block<3, 3>(0, LidarTurn(source.lidar)) = Skew(turned_origin_m) * per_turn;
  jacobian.block<3, 3>(3, LidarTurn(source.lidar)) = per_turn;
  const Eigen::Vector3d rate_enu_radps = q_enu_body * source.angular_rate_radps;
  jacobian.col(LidarClock(source.lidar)) << state.velocity_enu_mps + rate_enu_radps.cross(swing_m),
      rate_enu_radps;
  jacobian.col(kImuClock) = -jacobian.col(LidarClock(source.lidar));
  return seen;
}

Observation Observe(const NavState& state, const PoseMeasurement& measurement) {
  // The measured parts, as indices into the measurement's covariance.
  std::array<int, kMaxObservationRows> parts{};
  Observation observation;
  const auto add = [&](int part, bool measured) {
    if (measured) parts[observation.rows++] = part;
  };
  add(0, true);
  add(1, true);
  add(5, measurement.has_heading);
  observation.horizontal_rows = observation.rows;
  add(2, measurement.has_height);
  add(3, measurement.has_tilt);
  add(4, measurement.has_tilt);

  const ApparentPose seen = PoseSeenBy(measurement.source, state);
  const Eigen::Vector3d shift_m = EnuOffset(seen.pose.position, measurement.pose.position);
  const Eigen::Vector3d turn_rad =
      Log(measurement.pose.q_enu_body * seen.pose.q_enu_body.conjugate());
  for (int row = 0; row < observation.rows; ++row) {
    const int axis = parts[row] % 3;
    observation.jacobian.row(row) = seen.jacobian.row(parts[row]);
    if (parts[row] < 3) {
      observation.residual[row] = shift_m[axis];
      observation.persistent(row, kMapOffset + axis) = measurement.persistent_sigma_m;
    } else {
      observation.residual[row] = turn_rad[axis];
    }
    for (int column = 0; column < observation.rows; ++column) {
      observation.noise(row, column) = measurement.covariance(parts[row], parts[column]);
    }
  }
  return observation;
}

Eigen::Vector3d AntennaOffset(const NavState& state, const AntennaMeasurement& measurement) {
  return state.pose.q_enu_body * (measurement.lever_arm_m + state.RigVector(kAntenna)) +
         (state.FixShiftS() - measurement.shift_s) * state.velocity_enu_mps +
         state.earth_offset_enu_m + state.FixOffset();
}

Observation Observe(const NavState& state, const AntennaMeasurement& measurement) {
  const Eigen::Matrix3d enu_from_body = state.pose.q_enu_body.toRotationMatrix();
  Observation observation{.rows = 3, .horizontal_rows = 2};
  observation.residual.head<3>() =
      EnuOffset(state.pose.position, measurement.position) - AntennaOffset(state, measurement);
  auto jacobian = observation.jacobian.topRows<3>();
  jacobian.middleCols<3>(kPosition).setIdentity();
  jacobian.middleCols<3>(kVelocity).diagonal().setConstant(state.FixShiftS() - measurement.shift_s);
  jacobian.middleCols<3>(kAttitude) =
      -Skew(enu_from_body * (measurement.lever_arm_m + state.RigVector(kAntenna)));
  jacobian.middleCols<3>(kEarthOffset).setIdentity();
  jacobian.col(kImuClock) = -state.velocity_enu_mps;
  jacobian.middleCols<3>(kAntenna) = enu_from_body;
  jacobian.middleCols<2>(kFixOffset).setIdentity();
  observation.persistent.block<3, 3>(0, kGnssOffset).diagonal() =
      measurement.persistent_sigma_enu_m;
  observation.noise.topLeftCorner<3, 3>() = measurement.covariance_enu_m2;
  return observation;
}

}  // namespace wayfix::ins
