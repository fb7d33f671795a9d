#include <gmock/gmock.h>

#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

TEST(Start, FindsTheHeadingFromMotionOnAnyCourse) {
  for (const double course_deg : {0.0, 100.0, 180.0, 290.0}) {
    const ScenarioRun run = Scenario{.motion = {.course_rad = Radians(course_deg)},
                                     .duration_s = 40,
                                     .start_given = false,
                                     .imu_grade = v1::ImuModel::CONSUMER,
                                     .lidar = false,
                                     .gnss_velocity = course_deg > 150}
                                .Run();
    SCOPED_TRACE(course_deg);
    EXPECT_LT(run.At(0).time_s, 1.5);
    EXPECT_LT(run.At(0).heading_error_deg, 3);
    EXPECT_EQ(run.At(0).estimate.status(), v1::Estimate::DEGRADED);
    // With GNSS alone the heading is learnt slowly, from turns. The filter must know how slowly.
    for (const ScoredEstimate& scored : run.estimates) {
      const double sigma_deg = Degrees(std::sqrt(scored.estimate.pose_covariance(35)));
      ASSERT_LT(scored.heading_error_deg, 4 * sigma_deg) << scored.time_s;
    }
    EXPECT_LT(run.MaxError(20), 0.15);
    EXPECT_LT(run.At(40).heading_error_deg, 1);
    EXPECT_EQ(run.ShareInsideBound(), 1);
  }
}

TEST(Start, TakesALongerRunOfNoisyFixes) {
  const ScenarioRun run = Scenario{.start_given = false,
                                   .lidar = false,
                                   .gnss_quality = v1::GnssFix::SINGLE,
                                   .gnss_sigma_m = 1.5}
                              .Run();
  EXPECT_GT(run.At(0).time_s, 1.5);
  EXPECT_LT(run.At(0).heading_error_deg, 15);
  EXPECT_EQ(run.ShareInsideBound(), 1);
}

TEST(Start, TheWheelsTellReversingFromDriving) {
  const ScenarioRun run =
      Scenario{.motion = {.reversing = true}, .duration_s = 5, .start_given = false, .wheel = true}
          .Run();
  EXPECT_LT(run.At(0).heading_error_deg, 3);
  EXPECT_EQ(run.At(5).estimate.status(), v1::Estimate::GOOD);
}

TEST(Start, ABackwardHeadingIsNeverCalledGood) {
  const ScenarioRun run =
      Scenario{
          .motion = {.reversing = true}, .duration_s = 30, .start_given = false, .lidar = false}
          .Run();
  EXPECT_GT(run.At(0).heading_error_deg, 170);
  for (const ScoredEstimate& scored : run.estimates) {
    if (scored.estimate.status() != v1::Estimate::GOOD) continue;
    ASSERT_LT(scored.heading_error_deg, 5) << scored.time_s;
  }
}

TEST(Start, SaysWhatItWaitsFor) {
  Scenario scenario{
      .motion = {.speed_mps = 0, .liveliness = 0}, .duration_s = 8, .start_given = false};
  const ScenarioRun standing = scenario.Run();
  EXPECT_TRUE(standing.estimates.empty());
  EXPECT_THAT(standing.waited_for, ::testing::HasSubstr("waiting for the vehicle to drive"));
  EXPECT_EQ(standing.Count(Sensor::kLidar, Outcome::kBeforeStart), 79);
  scenario.gnss = false;
  EXPECT_EQ(scenario.Run().waited_for, "waiting for GNSS fixes");
}

TEST(Start, AJumpOfTheFixesAtRestIsNoMotion) {
  const ScenarioRun run = Scenario{.motion = {.speed_mps = 0, .liveliness = 0},
                                   .duration_s = 10,
                                   .start_given = false,
                                   .gnss_fault = Offset(5, 10, 8)}
                              .Run();
  EXPECT_EQ(run.estimates.size(), 0);
}

TEST(Start, CarriesAGivenStateToTheFirstSample) {
  const Scenario scenario{.duration_s = 1};
  std::vector<v1::Frame> frames = scenario.Frames();
  frames.erase(frames.begin(), frames.begin() + 3);
  const ScenarioRun run = scenario.Run(frames);
  EXPECT_DOUBLE_EQ(run.At(0).time_s, 0.06);
  EXPECT_LT(run.At(0).error_m, 0.001);
}

}  // namespace
}  // namespace wayfix::test
