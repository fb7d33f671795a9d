#include "core/ins/filter.h"

#include <gtest/gtest.h>

#include "core/ins/gate.h"
#include "test/support/scenario/true_motion.h"

namespace wayfix::test {
namespace {

ins::FilterState StateWithVariance(double variance) {
  ins::FilterState state{.nav = TrueMotion().StateAt(0)};
  // There is no map, and so no doubt of its offset.
  for (int i = 0; i < ins::kEarthOffset; ++i) state.covariance(i, i) = variance;
  return state;
}

/// A fix `east_m` from the drive's origin.
ins::Observation FixAt(const ins::FilterState& state, double east_m, double variance_m2,
                       double persistent_sigma_m = 0) {
  ins::AntennaMeasurement fix{.position = Displace(TrueMotion().origin, {east_m, 0, 0})};
  for (int axis = 0; axis < 3; ++axis) {
    fix.covariance_enu_m2(axis, axis) = variance_m2;
    fix.persistent_sigma_enu_m[axis] = persistent_sigma_m;
  }
  return ins::Observe(state.nav, fix);
}

double EastOf(const ins::FilterState& state) {
  return EnuOffset(TrueMotion().origin, state.nav.pose.position).x();
}

TEST(Filter, UpdateWeighsByTheVariances) {
  ins::FilterState state = StateWithVariance(3);
  const ins::Observation fix = FixAt(state, 2, 1);
  EXPECT_NEAR(ins::NormalizedInnovation(state, fix, 3), 1, 1e-6);
  ins::Update(fix, 2, state);
  EXPECT_NEAR(EastOf(state), 1.5, 1e-6);
  EXPECT_NEAR(state.covariance(0, 0), 0.75, 1e-12);
  EXPECT_EQ(state.covariance(2, 2), 3) << "the height's row was left out";
}

TEST(Filter, APersistentErrorDoesNotAverageOut) {
  ins::FilterState state = StateWithVariance(100);
  for (int i = 0; i < 100; ++i) ins::Update(FixAt(state, 0, 1, 2), 3, state);
  EXPECT_NEAR(state.covariance(0, 0), 0.01, 1e-4);
  EXPECT_NEAR(ins::TotalCovariance(state)(0, 0), 4.01, 0.01);
  // Another fix shares the offset, and so has no more room than its own noise gives it.
  EXPECT_NEAR(ins::NormalizedInnovation(state, FixAt(state, 3, 1, 2), 2), 9 / 1.01, 0.01);
}

TEST(Filter, WhiteNoiseOnTheForceGivesTheCubicLaw) {
  const TrueMotion rest{.speed_mps = 0, .liveliness = 0};
  const ins::ProcessModel model{.imu = {.accelerometer_noise_density = 0.1},
                                .sampling = {0, 0, 0, 10, 0, 0}};
  ins::FilterState state{.nav = rest.StateAt(0)};
  ins::Predict(model, rest.ImuAt(0), rest.ImuAt(3), rest.TimeAt(3), state);
  EXPECT_NEAR(state.covariance(ins::kVelocity, ins::kVelocity), 0.01 * 3, 1e-5);
  EXPECT_NEAR(state.covariance(ins::kPosition, ins::kPosition), 0.01 * 27 / 3, 2e-4);
}

TEST(ProcessNoise, IsTheSensorsAtAHighRateAndTheVibrationsAtALowOne) {
  const auto density = [](double interval_s) {
    return ins::ProcessNoiseDensity(ins::kTacticalImu, {}, interval_s)[ins::kVelocity];
  };
  EXPECT_NEAR(density(0.001) / std::pow(ins::kTacticalImu.accelerometer_noise_density, 2), 1, 0.01);
  EXPECT_NEAR(density(0.2) / (std::pow(ins::SamplingOptions().vibration_mps2, 2) * 0.2), 1, 0.02);
  EXPECT_GT(density(2), 100 * density(0.2));
}

TEST(Filter, TellsACovarianceFromOtherMatrices) {
  ins::Observation::Square matrix = ins::Observation::Square::Identity();
  matrix(2, 2) = NAN;
  EXPECT_TRUE(ins::IsCovariance(matrix, 2));
  EXPECT_FALSE(ins::IsCovariance(matrix, 3));
  matrix(2, 2) = 0;
  EXPECT_FALSE(ins::IsCovariance(matrix, 3));
  matrix(0, 1) = 0.5;
  EXPECT_FALSE(ins::IsCovariance(matrix, 2));
  matrix(0, 1) = matrix(1, 0) = 1.5;
  EXPECT_FALSE(ins::IsCovariance(matrix, 2));
}

TEST(Gate, LimitIsCloseToTheChiSquareTables) {
  constexpr double kSigmasOfOneInAThousand = 3.09;
  EXPECT_NEAR(ins::ChiSquareLimit(2, kSigmasOfOneInAThousand), 13.82, 0.35);
  EXPECT_NEAR(ins::ChiSquareLimit(3, kSigmasOfOneInAThousand), 16.27, 0.35);
}

/// Offers a sure filter one fix a second, and returns the verdict on the last.
ins::GateVerdict Offer(const std::vector<double>& east_m, ins::FilterState& state) {
  ins::Gate gate;
  ins::GateResult result;
  for (const double east : east_m) {
    state.nav.time += std::chrono::seconds(1);
    result = gate.Apply({}, ins::kTacticalImu, ins::Aid::kGnss, FixAt(state, east, 0.01), state);
  }
  return result.verdict;
}

TEST(Gate, GivesInToMeasurementsThatAgreeButNotToScatter) {
  ins::FilterState state = StateWithVariance(0.01);
  EXPECT_EQ(Offer({5, -5, 9, 2, -7, 4, -3, 8, 3, -6}, state), ins::GateVerdict::kOutlier);
  EXPECT_EQ(Offer({5, 5, 5, 5, 5}, state), ins::GateVerdict::kOutlier);
  EXPECT_NEAR(EastOf(state), 0, 1e-6);
  EXPECT_EQ(Offer({5, 5, 5, 5, 5, 5}, state), ins::GateVerdict::kReset);
  EXPECT_NEAR(EastOf(state), 5, 0.001);
}

}  // namespace
}  // namespace wayfix::test
