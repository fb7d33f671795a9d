#include "core/fusion/localizer.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "core/geo/rotation.h"
#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

TEST(Localizer, TracksWithAllThreeSensorsAndAccountsForEveryFrame) {
  const ScenarioRun run = Scenario().Run();
  ASSERT_EQ(run.estimates.size(), 1001);
  EXPECT_LT(run.MaxError(), 0.06);
  EXPECT_LT(run.At(20).heading_error_deg, 0.05);
  for (const ScoredEstimate& scored : run.estimates) {
    ASSERT_EQ(scored.estimate.status(), v1::Estimate::GOOD) << scored.time_s;
  }
  const OutcomeCounts expected{{Sensor::kImu, {{Outcome::kUsed, 1001}}},
                               {Sensor::kLidar, {{Outcome::kUsed, 199}}},
                               {Sensor::kGnss, {{Outcome::kUsed, 99}}}};
  EXPECT_EQ(run.counts.frames, expected);
  EXPECT_EQ(run.counts.invalid_points, 199);
}

/// Over several seeds, with no persistent error in the model, since the sensors and the rig have
/// none.
double NeesOf(Scenario scenario) {
  scenario.restate = StateExactness;
  scenario.options.sweeps.map_sigma_m = 0;
  scenario.options.fixes.persistent_ratio = 0;
  constexpr unsigned kSeeds = 4;
  double sum = 0;
  for (scenario.seed = 1; scenario.seed <= kSeeds; ++scenario.seed)
    sum += scenario.Run().MeanNees();
  return sum / kSeeds;
}

TEST(Localizer, CovarianceIsConsistentForEachGradeAndSensor) {
  EXPECT_NEAR(NeesOf({.imu_grade = v1::ImuModel::CONSUMER, .lidar = false}), 1, 0.3);
  EXPECT_NEAR(NeesOf({.imu_hz = 200, .gnss = false}), 1, 0.4);
}

TEST(Localizer, CovarianceIsConsistentWithSparseSamplesOfAShakingCar) {
  Scenario scenario{.imu_hz = 10, .vibration_share = 1, .gnss = false};
  EXPECT_NEAR(NeesOf(scenario), 1, 0.3);
  scenario.options.sampling.vibration_mps2 = 0;
  EXPECT_GT(NeesOf(scenario), 2) << "the sampling term is what makes it so";
}

TEST(Localizer, GivesTheMatcherThePoseAndRatesOfTheSweepsTime) {
  const Scenario scenario{.duration_s = 5};
  const ScenarioRun run = scenario.Run();
  ASSERT_EQ(run.priors.size(), 49);
  for (const auto& [time_s, prior] : run.priors) {
    const ins::NavState truth = scenario.motion.StateAt(time_s);
    EXPECT_LT(HorizontalDistance(prior.pose.position, truth.pose.position), 0.07);
    for (int axis = 0; axis < 3; ++axis) {
      EXPECT_NEAR(prior.velocity_enu_mps[axis], truth.velocity_enu_mps[axis], 0.15);
      EXPECT_NEAR(prior.angular_rate_body_radps[axis],
                  scenario.motion.ImuAt(time_s).angular_rate_radps[axis], 0.002);
    }
  }
}

TEST(Localizer, AnEstimateUsesNothingThatArrivedAfterItsTime) {
  const Scenario scenario{.duration_s = 3, .lidar = false};
  std::vector<v1::Frame> frames = scenario.Frames();
  const ScenarioRun prompt = scenario.Run(frames);
  // Fixes now overtake the IMU's samples on their way to the localizer.
  for (v1::Frame& frame : frames) {
    if (frame.has_imu()) frame.mutable_imu()->set_arrival_time_ns(ArrivalOf(frame) + 300'000'000);
  }
  std::ranges::stable_sort(frames, {}, ArrivalOf);
  const ScenarioRun late = scenario.Run(frames);
  ASSERT_EQ(late.estimates.size(), prompt.estimates.size());
  for (size_t i = 0; i < late.estimates.size(); ++i) {
    ASSERT_EQ(late.estimates[i].estimate.DebugString(), prompt.estimates[i].estimate.DebugString());
  }
}

TEST(Localizer, RidesOutAGnssJumpAndSaysThatTheSensorsDisagree) {
  const ScenarioRun run = Scenario{.gnss_fault = Offset(5, 15, 5)}.Run();
  EXPECT_LT(run.MaxError(), 0.1);
  EXPECT_EQ(run.Count(Sensor::kGnss, Outcome::kOutlier), 50);
  EXPECT_EQ(run.At(14).estimate.reason(), "the sensors disagree");
  EXPECT_GT(run.At(14).estimate.horizontal_bound_m(), 5);
  EXPECT_EQ(run.At(16).estimate.status(), v1::Estimate::GOOD);
}

TEST(Localizer, ALoneOutlierCostsNothingWhileAnotherSensorVouches) {
  const ScenarioRun run = Scenario{.duration_s = 6, .gnss_fault = Offset(5, 5.1, 30)}.Run();
  EXPECT_EQ(run.Count(Sensor::kGnss, Outcome::kOutlier), 1);
  EXPECT_EQ(run.At(5.2).estimate.status(), v1::Estimate::GOOD);
}

TEST(Localizer, RidesOutAShortJumpOfItsOnlySensor) {
  const ScenarioRun run = Scenario{.lidar = false, .gnss_fault = Offset(10, 13, 3)}.Run();
  EXPECT_LT(run.MaxError(), 0.3);
  EXPECT_EQ(run.Count(Sensor::kGnss, Outcome::kReset), 0);
  EXPECT_EQ(run.At(11).estimate.status(), v1::Estimate::DEGRADED);
}

/// A shock that the accelerometers do not report truly leaves the velocity 3 m/s wrong.
ScenarioRun RunWithShockAtFiveSeconds(const Scenario& scenario) {
  std::vector<v1::Frame> frames = scenario.Frames();
  for (v1::Frame& frame : frames) {
    if (frame.imu().time_ns() != ToUnixNanoseconds(scenario.motion.TimeAt(5))) continue;
    frame.mutable_imu()->mutable_specific_force_mps2()->set_x(3 * scenario.imu_hz);
  }
  return scenario.Run(frames);
}

TEST(Localizer, FindsItsWayBackWhenTheGateLocksTheLidarOut) {
  const ScenarioRun run = RunWithShockAtFiveSeconds({.gnss = false});
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kReset), 1);
  EXPECT_GT(run.MaxError(), 1);
  EXPECT_LT(run.MaxError(7), 0.1);
  EXPECT_LT(run.MaxErrorWhileGood(), 0.5);
  EXPECT_EQ(run.At(8).estimate.status(), v1::Estimate::GOOD);
}

TEST(Localizer, FindsItsWayBackWhenTheGateLocksTheFixesOut) {
  const ScenarioRun run = RunWithShockAtFiveSeconds({.lidar = false});
  EXPECT_EQ(run.Count(Sensor::kGnss, Outcome::kReset), 1);
  EXPECT_EQ(run.At(10).estimate.status(), v1::Estimate::LOST);
  EXPECT_LT(run.MaxError(13), 0.15);
}

TEST(Localizer, AWrongHeightDoesNotCostTheHorizontalPosition) {
  const ScenarioRun run = Scenario{.lidar_fault = Offset(5, 30, 0, 1), .gnss = false}.Run();
  EXPECT_LT(run.MaxError(), 0.08);
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kOutlier), 0);
  EXPECT_GT(run.Count(Sensor::kLidar, Outcome::kUsedHorizontally), 0);
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kVerticalReset), 1);
  EXPECT_NEAR(run.At(20).height_error_m, 1, 0.05) << "it follows the map in the end";
}

TEST(Localizer, GoesFromGoodToDegradedToLostWhileCoasting) {
  const ScenarioRun run = Scenario{.duration_s = 40,
                                   .options = {.vehicle = {.no_slide = false}},
                                   .imu_grade = v1::ImuModel::CONSUMER,
                                   .lidar_fault = Silence(10, 35),
                                   .gnss = false}
                              .Run();
  EXPECT_EQ(run.At(10).estimate.status(), v1::Estimate::GOOD);
  EXPECT_EQ(run.At(12).estimate.reason(), "coasting on the IMU alone");
  EXPECT_EQ(run.At(40).estimate.status(), v1::Estimate::LOST);
  EXPECT_EQ(run.ShareInsideBound(), 1);
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kNoMatch),
            run.counts.matches.at(MatchStatus::kOffMap));
  EXPECT_GT(run.Count(Sensor::kLidar, Outcome::kPriorTooUncertain), 50);
}

TEST(Localizer, OneMatchDoesNotMakeAVaguePoseGood) {
  const ScenarioRun run =
      Scenario{.duration_s = 8, .lidar_fault = Silence(0, 5), .gnss_sigma_m = 0.7}.Run();
  ASSERT_GT(run.At(5).estimate.horizontal_bound_m(), 2);
  EXPECT_LT(run.At(5.9).estimate.horizontal_bound_m(), 0.5);
  EXPECT_EQ(run.At(5.9).estimate.status(), v1::Estimate::DEGRADED);
  EXPECT_EQ(run.At(7).estimate.status(), v1::Estimate::GOOD);
}

TEST(Localizer, ForgetsAFalseFixThatTheLidarHasOverruled) {
  const Fault jump_then_silence = [](double time_s) {
    return time_s < 3 ? Offset(2, 3, 50)(time_s) : std::nullopt;
  };
  const ScenarioRun run =
      Scenario{.duration_s = 10, .lidar_fault = Silence(7, 10), .gnss_fault = jump_then_silence}
          .Run();
  EXPECT_EQ(run.At(9).estimate.reason(), "coasting on the IMU alone");
  EXPECT_LT(run.At(9).estimate.horizontal_bound_m(), 1);
}

TEST(Localizer, DoesNotAverageAwayTheOffsetOfCodeFixes) {
  const ScenarioRun run = Scenario{.duration_s = 60,
                                   .lidar = false,
                                   .gnss_quality = v1::GnssFix::SINGLE,
                                   .gnss_sigma_m = 0.3,
                                   .gnss_fault = Offset(0, 60, 2.5)}
                              .Run();
  EXPECT_GT(run.At(60).error_m, 2);
  EXPECT_EQ(run.ShareInsideBound(), 1);
  EXPECT_LT(run.MaxErrorWhileGood(), 0.5);
}

}  // namespace
}  // namespace wayfix::test
