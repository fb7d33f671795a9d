#include <gmock/gmock.h>

#include "core/geo/convert.h"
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

TEST(Start, ABackwardHeadingAtSpeedIsNeverCalledGoodAndSoonTurnedRound) {
  const ScenarioRun run =
      Scenario{
          .motion = {.reversing = true}, .duration_s = 30, .start_given = false, .lidar = false}
          .Run();
  EXPECT_GT(run.At(0).heading_error_deg, 170);
  for (const ScoredEstimate& scored : run.estimates) {
    if (scored.estimate.status() != v1::Estimate::GOOD && scored.time_s < 10) continue;
    ASSERT_LT(scored.heading_error_deg, 5) << scored.time_s;
  }
  EXPECT_EQ(run.At(30).estimate.status(), v1::Estimate::GOOD);
}

TEST(Start, SettingOffEitherWayAtAnyPaceGivesTheRightHeading) {
  for (const double speed_mps : {0.8, 3.0, -0.8, -3.0, -10.0}) {
    const ScenarioRun run =
        Scenario{.motion = SpeedChange(0, speed_mps, 5, 6 + std::abs(speed_mps)),
                 .start_given = false,
                 .imu_grade = v1::ImuModel::CONSUMER,
                 .lidar = false}
            .Run();
    ASSERT_FALSE(run.estimates.empty()) << speed_mps;
    for (const ScoredEstimate& scored : run.estimates) {
      ASSERT_LT(scored.heading_error_deg, 25) << speed_mps << " at " << scored.time_s;
    }
  }
}

TEST(Start, ASteadyWalkIsTakenAsForwardsWithin30Metres) {
  const ScenarioRun run =
      Scenario{
          .motion = SpeedChange(1, 1, 0, 1), .duration_s = 30, .start_given = false, .lidar = false}
          .Run();
  EXPECT_GT(run.At(0).time_s, 10);
  EXPECT_LT(run.At(0).heading_error_deg, 10);
}

TEST(Start, AtRestAHeadingFromTheUserOrFromTwoAntennasWillDo) {
  Scenario scenario{
      .motion = SpeedChange(0, 0, 0, 1), .duration_s = 6, .start_given = false, .lidar = false};
  scenario.hint.heading_rad = scenario.motion.course_rad + Radians(20);
  const ScenarioRun told = scenario.Run();
  EXPECT_NEAR(told.At(0).heading_error_deg, 20, 1);
  EXPECT_EQ(told.At(6).estimate.status(), v1::Estimate::DEGRADED);
  EXPECT_EQ(told.ShareInsideBound(), 1);

  // They sit side by side.
  scenario.hint = {};
  scenario.restate = [](v1::Rig& rig) { rig.set_antenna_heading_deg(90); };
  std::vector<v1::Frame> frames = scenario.Frames();
  for (v1::Frame& frame : frames) {
    if (!frame.has_gnss_fix()) continue;
    frame.mutable_gnss_fix()->set_heading_deg(Degrees(scenario.motion.course_rad) + 90);
    frame.mutable_gnss_fix()->set_heading_sigma_deg(0.5);
  }
  EXPECT_LT(scenario.Run(frames).At(0).heading_error_deg, 1);
}

ScenarioRun RunWithHint(double east_m, double radius_m = 0) {
  const Scenario scenario{.duration_s = 6};
  std::vector<v1::Frame> frames = scenario.Frames();
  v1::PoseHint& hint = *frames.emplace_back().mutable_pose_hint();
  hint.set_arrival_time_ns(ToUnixNanoseconds(scenario.motion.TimeAt(3)));
  *hint.mutable_position() =
      ToProto(Displace(scenario.motion.StateAt(3).pose.position, {east_m, 0, 0}));
  hint.set_radius_m(radius_m);
  std::ranges::stable_sort(frames, {}, ArrivalOf);
  return scenario.Run(frames);
}

TEST(Start, AnOperatorsPoseStartsItAgainUnlessAGoodPoseAgrees) {
  EXPECT_EQ(RunWithHint(1).Count(Sensor::kPoseHint, Outcome::kRedundant), 1);
  EXPECT_EQ(RunWithHint(8, NAN).Count(Sensor::kPoseHint, Outcome::kMalformed), 1);
  const ScenarioRun run = RunWithHint(8);
  EXPECT_EQ(run.Count(Sensor::kPoseHint, Outcome::kUsed), 1);
  EXPECT_EQ(run.counts.restarts, 1);
  EXPECT_LT(run.MaxErrorWhileGood(), 0.2) << "it is searched for, and not taken on trust";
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
