#include <gtest/gtest.h>

#include <array>

#include "core/geo/rotation.h"
#include "core/ins/error_model.h"
#include "core/ins/observation.h"
#include "core/ins/strapdown.h"
#include "core/ins/velocity_observation.h"
#include "test/support/scenario/true_motion.h"

namespace wayfix::test {
namespace {

ins::NavState Nudge(const ins::NavState& state, int index, double amount) {
  ins::ErrorVector error = ins::ErrorVector::Zero();
  error[index] = amount;
  return ins::Correct(state, error);
}

/// One entry of the error that takes `estimate` to `truth`.
double ErrorEntry(const ins::NavState& estimate, const ins::NavState& truth, int index) {
  if (index >= ins::kRig) return truth.Rig(index) - estimate.Rig(index);
  if (index >= ins::kAnchor) {
    const int part = index - ins::kAnchor;
    return ErrorEntry({.pose = estimate.anchor}, {.pose = truth.anchor},
                      part < 3 ? ins::kPosition + part : ins::kAttitude + part - 3);
  }
  if (index >= ins::kEarthOffset)
    return (truth.earth_offset_enu_m - estimate.earth_offset_enu_m)[index - ins::kEarthOffset];
  if (index >= ins::kInertialStates) {
    constexpr std::array kMembers{
        &ins::VehicleCalibration::mounting_pitch_rad, &ins::VehicleCalibration::mounting_yaw_rad,
        &ins::VehicleCalibration::squat_rad_per_mps2, &ins::VehicleCalibration::axle_offset_m,
        &ins::VehicleCalibration::wheel_scale};
    const auto member = kMembers.at(index - ins::kInertialStates);
    return truth.vehicle.*member - estimate.vehicle.*member;
  }
  const int axis = index % 3;
  switch (index - axis) {
    case ins::kPosition:
      return EnuOffset(estimate.pose.position, truth.pose.position)[axis];
    case ins::kVelocity:
      return truth.velocity_enu_mps[axis] - estimate.velocity_enu_mps[axis];
    case ins::kAttitude:
      return Log(truth.pose.q_enu_body * estimate.pose.q_enu_body.conjugate())[axis];
    case ins::kAccelerometerBias:
      return truth.accelerometer_bias_mps2[axis] - estimate.accelerometer_bias_mps2[axis];
    default:
      return truth.gyroscope_bias_radps[axis] - estimate.gyroscope_bias_radps[axis];
  }
}

/// Steeply tilted and biased, so that no term of a Jacobian vanishes.
ins::NavState AwkwardState(double heading_deg) {
  ins::NavState state = TrueMotion().StateAt(0);
  state.pose.q_enu_body = FromAttitude({Radians(20), Radians(-35), Radians(heading_deg)});
  state.accelerometer_bias_mps2 = {0.3, -0.2, 0.1};
  state.gyroscope_bias_radps = {0.01, 0.02, -0.01};
  state.vehicle = {0.2, -0.15, 0.01, -1.2, 1.04};
  return state;
}

/// The derivative of the integration's end by its start, by central differences.
double NumericTransition(const ins::NavState& state, const ins::ImuSample& start,
                         const ins::ImuSample& end, int row, int column, double step) {
  const ins::NavState low = ins::Integrate(Nudge(state, column, -step), start, end);
  const ins::NavState high = ins::Integrate(Nudge(state, column, step), start, end);
  return ErrorEntry(low, high, row) / (2 * step);
}

/// With the rows and columns that are the identity's.
ins::ErrorMatrix WholeTransition(const ins::NavState& before, const ins::NavState& after,
                                 const Eigen::Vector3d& force_mps2) {
  ins::ErrorMatrix whole = ins::ErrorMatrix::Identity();
  whole.topLeftCorner<ins::kMotionStates, ins::kInertialStates>() =
      ins::Transition(before, after, force_mps2);
  return whole;
}

TEST(Jacobians, TransitionMatchesTheIntegration) {
  const ins::NavState state = AwkwardState(130);
  const ins::ImuSample start{state.time, {2, -5, 8}, {0.1, -0.2, 0.3}};
  ins::ImuSample end = start;
  end.time += std::chrono::milliseconds(20);
  const ins::ErrorMatrix transition =
      WholeTransition(state, ins::Integrate(state, start, end), start.specific_force_mps2);
  for (int row = 0; row < ins::kErrorStates; ++row) {
    // An entry is held to a hundredth of the largest in its block, less the identity.
    for (int column = 0; column < ins::kErrorStates; ++column) {
      double scale = 0;
      const int block = column / 3 * 3;
      for (int other = block; other < std::min(block + 3, ins::kErrorStates); ++other) {
        scale = std::max(scale, std::abs(transition(row, other) - (row == other ? 1 : 0)));
      }
      const double step = column < ins::kAttitude ? 0.1 : 3e-3;
      EXPECT_NEAR(transition(row, column), NumericTransition(state, start, end, row, column, step),
                  0.01 * scale + 6e-7)
          << "row " << row << ", column " << column;
    }
  }
}

TEST(Jacobians, TransitionHasTheSmallTermsOfTheEarth) {
  const TrueMotion rest{.speed_mps = 0, .liveliness = 0};
  const ins::NavState state = rest.StateAt(0);
  const ins::ImuSample start = rest.ImuAt(0);
  const ins::ImuSample end = rest.ImuAt(0.1);
  const ins::ErrorMatrix transition = WholeTransition(state, state, start.specific_force_mps2);
  EXPECT_EQ(transition(ins::kPosition, ins::kVelocity), 0) << "no time has passed";

  const ins::ErrorMatrix moved =
      WholeTransition(state, rest.StateAt(0.1), start.specific_force_mps2);
  for (const auto& [row, column] : {std::pair{ins::kVelocity + 2, ins::kPosition + 2},
                                    {ins::kAttitude, ins::kVelocity + 1},
                                    {ins::kAttitude + 1, ins::kVelocity},
                                    {ins::kAttitude + 2, ins::kVelocity}}) {
    const double numeric = NumericTransition(state, start, end, row, column, 1);
    EXPECT_NEAR(moved(row, column) / numeric, 1, 0.01) << "row " << row << ", column " << column;
  }
}

template <typename Measurement>
void ExpectSlopesMatch(const ins::NavState& state, const Measurement& measurement, int rows,
                       double step, double tolerance) {
  const ins::Observation observation = ins::Observe(state, measurement);
  ASSERT_EQ(observation.rows, rows);
  for (int column = 0; column < ins::kErrorStates; ++column) {
    const ins::Observation low = ins::Observe(Nudge(state, column, -step), measurement);
    const ins::Observation high = ins::Observe(Nudge(state, column, step), measurement);
    for (int row = 0; row < rows; ++row) {
      EXPECT_NEAR(observation.jacobian(row, column),
                  (low.residual[row] - high.residual[row]) / (2 * step), tolerance)
          << "row " << row << ", column " << column;
    }
  }
}

/// For a measurement of position that fits the state.
template <typename Measurement>
void ExpectJacobianMatches(const ins::NavState& state, const Measurement& measurement, int rows) {
  const ins::Observation observation = ins::Observe(state, measurement);
  for (int row = 0; row < rows; ++row) EXPECT_NEAR(observation.residual[row], 0, 1e-6);
  ExpectSlopesMatch(state, measurement, rows, 1e-3, 1e-5);
}

TEST(Jacobians, PoseObservationMatchesAtAnyHeadingWithAnyParts) {
  for (const double heading_deg : {0.0, 100.0, 180.0, -45.0}) {
    const ins::NavState state = AwkwardState(heading_deg);
    for (int parts = 0; parts < 8; ++parts) {
      const ins::PoseMeasurement measurement{.pose = state.pose,
                                             .has_height = (parts & 1) != 0,
                                             .has_tilt = (parts & 2) != 0,
                                             .has_heading = (parts & 4) != 0};
      ExpectJacobianMatches(state, measurement, 2 + (parts & 3) + parts / 4);
    }
  }
}

TEST(Jacobians, AntennaObservationMatchesWithALeverArm) {
  const ins::NavState state = AwkwardState(-100);
  const Eigen::Vector3d lever_arm_m(0.4, -1.5, 1.1);
  const Geodetic antenna = Displace(state.pose.position, state.pose.q_enu_body * lever_arm_m);
  ExpectJacobianMatches(
      state, ins::AntennaMeasurement{.position = antenna, .lever_arm_m = lever_arm_m}, 3);
}

TEST(Jacobians, ObservationsMatchOnARigThatIsOff) {
  ins::NavState state = AwkwardState(40);
  for (int index = 0; index < ins::kRigStates; ++index) state.rig[index] = 0.004 * std::sin(index);
  const ins::SweepSource source{2, {0.5, 1.5, 1.2}, {0.1, -0.2, 0.5}, 0.01};
  const ins::PoseMeasurement sweep{.pose = ins::PoseSeenBy(source, state).pose,
                                   .has_height = true,
                                   .has_tilt = true,
                                   .has_heading = true,
                                   .source = source};
  ExpectSlopesMatch(state, sweep, 6, 1e-3, 1e-4);
  ins::AntennaMeasurement fix{.lever_arm_m = {0.4, -1.5, 1.1}, .shift_s = 0.02};
  fix.position = Displace(state.pose.position, ins::AntennaOffset(state, fix));
  ExpectJacobianMatches(state, fix, 3);
}

TEST(Jacobians, VelocityObservationsMatchInATurnWithALeverArm) {
  const ins::ImuSample reading{Time(), {2, -3, 9}, {0.1, -0.2, 0.5}};
  const Eigen::Vector3d arm_m(0.4, -1.5, 1.1);
  const auto expect_match = [](const auto& measurement, int rows) {
    ExpectSlopesMatch(AwkwardState(-100), measurement, rows, 1e-5, 1e-6);
  };
  expect_match(ins::AntennaVelocity{reading, arm_m}, 3);
  expect_match(ins::NoSlide{reading, arm_m}, 2);
  expect_match(ins::AxleSpeed{reading, arm_m}, 1);
  expect_match(ins::Standstill{reading}, 4);
}

TEST(Jacobians, PoseObservationTakesTheCovarianceOfTheMeasuredPartsAlone) {
  const ins::NavState state = TrueMotion{.liveliness = 0}.StateAt(0);
  ins::PoseMeasurement measurement{.pose = state.pose, .has_heading = true};
  measurement.pose.q_enu_body = FromAttitude({.heading_rad = Radians(71)});
  for (int entry = 0; entry < 36; ++entry) measurement.covariance(entry / 6, entry % 6) = entry;
  const ins::Observation observation = ins::Observe(state, measurement);
  EXPECT_EQ(observation.horizontal_rows, 3);
  EXPECT_NEAR(observation.residual[2], Radians(-1), 1e-9) << "clockwise is negative about up";
  EXPECT_EQ(observation.noise(2, 2), 35);
  EXPECT_EQ(observation.noise(1, 2), 11);
  EXPECT_EQ(observation.noise(3, 3), 0);
}

}  // namespace
}  // namespace wayfix::test
