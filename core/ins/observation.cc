#include "core/ins/observation.h"

#include <array>

#include "core/geo/rotation.h"

namespace wayfix::ins {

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

  const Eigen::Vector3d shift_m = EnuOffset(state.pose.position, measurement.pose.position);
  const Eigen::Vector3d turn_rad =
      Log(measurement.pose.q_enu_body * state.pose.q_enu_body.conjugate());
  for (int row = 0; row < observation.rows; ++row) {
    const int axis = parts[row] % 3;
    if (parts[row] < 3) {
      observation.residual[row] = shift_m[axis];
      observation.jacobian(row, kPosition + axis) = 1;
      observation.persistent(row, kMapOffset + axis) = measurement.persistent_sigma_m;
    } else {
      observation.residual[row] = turn_rad[axis];
      observation.jacobian(row, kAttitude + axis) = 1;
    }
    for (int column = 0; column < observation.rows; ++column) {
      observation.noise(row, column) = measurement.covariance(parts[row], parts[column]);
    }
  }
  return observation;
}

Observation Observe(const NavState& state, const AntennaMeasurement& measurement) {
  const Eigen::Vector3d lever_arm_enu_m = state.pose.q_enu_body * measurement.lever_arm_m;
  const Eigen::Vector3d shift_m = EnuOffset(state.pose.position, measurement.position) -
                                  lever_arm_enu_m - state.earth_offset_enu_m;
  const Eigen::Matrix3d shift_per_turn = -Skew(lever_arm_enu_m);

  Observation observation{.rows = 3, .horizontal_rows = 2};
  for (int row = 0; row < 3; ++row) {
    observation.residual[row] = shift_m[row];
    observation.jacobian(row, kPosition + row) = 1;
    observation.jacobian(row, kEarthOffset + row) = 1;
    observation.persistent(row, kGnssOffset + row) = measurement.persistent_sigma_enu_m[row];
    for (int column = 0; column < 3; ++column) {
      observation.jacobian(row, kAttitude + column) = shift_per_turn(row, column);
      observation.noise(row, column) = measurement.covariance_enu_m2(row, column);
    }
  }
  return observation;
}

}  // namespace wayfix::ins
