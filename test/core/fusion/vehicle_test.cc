// What the filter gains from knowing that it is in a car, and that this does not mislead it.

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

/// A consumer IMU with fixes that end at `outage_s`.
Scenario Outage(const TrueMotion& motion, double outage_s, double duration_s) {
  return {.motion = motion,
          .duration_s = duration_s,
          .imu_hz = 25,
          .imu_grade = v1::ImuModel::CONSUMER,
          .lidar = false,
          .gnss_fault = Silence(outage_s, duration_s)};
}

auto StandingRows(const ScenarioRun& run, double from_s, double to_s) {
  return std::ranges::count_if(run.estimates, [&](const ScoredEstimate& scored) {
    return scored.time_s >= from_s && scored.time_s < to_s && scored.estimate.standing();
  });
}

TEST(Standstill, HoldsThePoseForMinutesWithNoOtherSensor) {
  Scenario scenario = Outage(SpeedChange(10, 0, 4, 8), 12, 180);
  const ScenarioRun run = scenario.Run();
  EXPECT_LT(run.MaxError(), 0.3);
  EXPECT_EQ(run.ShareInsideBound(), 1);
  EXPECT_LT(run.At(180).heading_error_deg, 2);
  EXPECT_EQ(run.At(180).estimate.status(), v1::Estimate::DEGRADED) << "no sensor bears it out";
  scenario.options.standstill.enabled = false;
  scenario.duration_s = 40;
  EXPECT_GT(scenario.Run().MaxError(), 3);
}

TEST(Standstill, IsFoundAfterAHardStopInAnOutage) {
  // Braking peaks at 9.8 m/s^2.
  const ScenarioRun run = Outage(SpeedChange(25, 0, 10, 14), 10, 40).Run();
  EXPECT_EQ(StandingRows(run, 0, 14), 0);
  EXPECT_TRUE(run.At(16).estimate.standing());
  EXPECT_LT(run.MaxError(), 1);
  EXPECT_EQ(run.ShareInsideBound(), 1);
}

TEST(Standstill, ASmoothCruiseOrCrawlIsNotTakenForOne) {
  for (const double speed_mps : {0.3, 0.8, 20.0}) {
    const ScenarioRun run = Outage(SpeedChange(speed_mps, speed_mps, 0, 1), 10, 60).Run();
    EXPECT_EQ(StandingRows(run, 0, 60), 0) << speed_mps;
    EXPECT_EQ(run.ShareInsideBound(), 1) << speed_mps;
  }
}

TEST(Standstill, EndsWhenTheVehicleCreepsOff) {
  for (const v1::ImuModel::Grade grade : {v1::ImuModel::TACTICAL, v1::ImuModel::CONSUMER}) {
    Scenario scenario = Outage(SpeedChange(0, 1, 10, 14), 5, 25);
    scenario.imu_grade = grade;
    const ScenarioRun run = scenario.Run();
    EXPECT_TRUE(run.At(9).estimate.standing());
    EXPECT_EQ(StandingRows(run, 12, 25), 0);
    EXPECT_EQ(run.ShareInsideBound(), 1);
  }
}

TEST(Standstill, AndItsUndoingDoNotDependOnTheOrderOfArrival) {
  Scenario scenario = Outage(SpeedChange(0, 2, 5, 8), 8, 10);
  scenario.imu_grade = v1::ImuModel::TACTICAL;
  std::vector<v1::Frame> frames = scenario.Frames();
  const ScenarioRun prompt = scenario.Run(frames);
  ASSERT_TRUE(prompt.At(5).estimate.standing());
  std::mt19937 random(scenario.seed);
  for (v1::Frame& frame : frames) {
    if (!frame.has_gnss_fix()) continue;
    const Duration delay = FromSeconds(std::uniform_real_distribution(0.0, 1.7)(random));
    frame.mutable_gnss_fix()->set_arrival_time_ns(ArrivalOf(frame) + delay.count());
  }
  std::ranges::stable_sort(frames, {}, ArrivalOf);
  EXPECT_EQ(scenario.Run(frames).At(10).estimate.DebugString(),
            prompt.At(10).estimate.DebugString());
}

TEST(NoSlide, LearnsTheMountingAndShortensTheDriftOfAnOutage) {
  Scenario scenario =
      Outage({.mounting_pitch_rad = Radians(-7), .mounting_yaw_rad = Radians(5)}, 40, 70);
  const ScenarioRun run = scenario.Run();
  EXPECT_NEAR(Degrees(run.At(40).estimate.mounting_pitch_rad()), -7, 1);
  EXPECT_NEAR(Degrees(run.At(40).estimate.mounting_yaw_rad()), 5, 0.5);
  EXPECT_EQ(run.ShareInsideBound(), 1);
  scenario.options.vehicle.no_slide = false;
  EXPECT_LT(run.MaxError(), scenario.Run().MaxError() / 2);
}

TEST(WheelSpeed, HasItsScaleLearntAndHoldsTheDistance) {
  Scenario scenario = Outage({}, 20, 50);
  const double bound_without_m = scenario.Run().At(50).estimate.horizontal_bound_m();
  scenario.wheel = true;
  scenario.wheel_scale = 1.04;
  const ScenarioRun run = scenario.Run();
  EXPECT_NEAR(run.At(20).estimate.wheel_scale(), 1.04, 0.002);
  EXPECT_EQ(run.Count(Sensor::kWheel, Outcome::kUsed), 499);
  EXPECT_LT(run.At(50).estimate.horizontal_bound_m(), bound_without_m);
  EXPECT_EQ(run.ShareInsideBound(), 1);
}

TEST(WheelSpeed, LockedWheelsAreRefused) {
  Scenario scenario = Outage({}, 10, 20);
  scenario.wheel = true;
  std::vector<v1::Frame> frames = scenario.Frames();
  for (v1::Frame& frame : frames) {
    const double time_s = ToSeconds(FromUnixNanoseconds(ArrivalOf(frame)) - scenario.motion.start);
    if (frame.has_wheel_speed() && time_s > 12 && time_s < 16)
      frame.mutable_wheel_speed()->set_speed_mps(0);
  }
  const ScenarioRun run = scenario.Run(frames);
  EXPECT_EQ(run.Count(Sensor::kWheel, Outcome::kOutlier), 40);
  EXPECT_EQ(run.ShareInsideBound(), 1);
}

TEST(FixVelocity, SharpensTheVelocityOfCodeFixes) {
  Scenario scenario = Outage({}, 20, 20);
  scenario.gnss_quality = v1::GnssFix::SINGLE;
  scenario.gnss_sigma_m = 1.5;
  scenario.gnss_velocity = true;
  const auto rms_error_mps = [&scenario] {
    const ScenarioRun run = scenario.Run();
    double sum = 0;
    for (const ScoredEstimate& scored : run.estimates) {
      const Eigen::Vector3d truth_mps = scenario.motion.StateAt(scored.time_s).velocity_enu_mps;
      sum += std::pow(scored.estimate.velocity_enu_mps().x() - truth_mps.x(), 2);
    }
    return std::sqrt(sum / static_cast<double>(run.estimates.size()));
  };
  const double with_mps = rms_error_mps();
  scenario.options.fixes.use_velocity = false;
  EXPECT_LT(with_mps, rms_error_mps() / 1.5);
}

}  // namespace
}  // namespace wayfix::test
