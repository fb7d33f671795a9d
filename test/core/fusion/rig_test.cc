// Rigs that are not as they state.

#include <gmock/gmock.h>

#include "core/fusion/frame_input.h"
#include "core/fusion/rig_findings.h"
#include "core/geo/convert.h"
#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;
using Verdict = v1::RigFinding;

void ExpectHonestInTheMap(const ScenarioRun& run) {
  for (const ScoredEstimate& scored : run.estimates) {
    ASSERT_LE(scored.error_m, scored.estimate.map_bound_m()) << scored.time_s;
    if (scored.estimate.map_status() != v1::Estimate::GOOD) continue;
    ASSERT_LT(scored.heading_error_deg,
              3.5 * Degrees(std::sqrt(scored.estimate.pose_covariance(35))))
        << scored.time_s;
  }
}

TrueMotion Cruise() { return SpeedChange(15, 15, 0, 1); }

TEST(ImperfectRig, ASoundOneIsGoodOnAStraightRoadAndNothingIsBlamed) {
  const ScenarioRun run = Scenario{.motion = Cruise(), .start_given = false}.Run();
  EXPECT_EQ(run.At(4).estimate.status(), v1::Estimate::GOOD);
  EXPECT_LT(run.At(20).estimate.horizontal_bound_m(), 0.2);
  EXPECT_EQ(DescribeRigFaults(run.rig), "");
}

TEST(ImperfectRig, EitherClockIsLearntInEitherDirection) {
  for (const auto& [lidar_late_s, imu_late_s] :
       {std::pair{0.025, 0.0}, {-0.06, 0.0}, {0.2, 0.0}, {0.0, 0.05}, {0.0, -0.15}, {0.04, 0.1}}) {
    SCOPED_TRACE(fmt::format("{} {}", lidar_late_s, imu_late_s));
    const ScenarioRun run =
        Scenario{.start_given = false, .lidar_late_s = lidar_late_s, .imu_late_s = imu_late_s}
            .Run();
    ExpectHonestInTheMap(run);
    EXPECT_NEAR(run.Finding("lidar_clock").estimate(0), -lidar_late_s, 0.004);
    EXPECT_NEAR(run.Finding("imu_clock").estimate(0), -imu_late_s, 0.004);
    EXPECT_EQ(run.Finding("lidar_clock").verdict(),
              lidar_late_s != 0 ? Verdict::CONTRADICTS : Verdict::AGREES);
    EXPECT_LT(run.MaxError(12), 0.1);
    EXPECT_EQ(run.At(19).estimate.status(), v1::Estimate::GOOD);
  }
}

TEST(ImperfectRig, OnAStraightRoadAllLookAlikesAreNamedAndNoneIsPicked) {
  const ScenarioRun run =
      Scenario{.motion = Cruise(), .start_given = false, .lidar_late_s = 0.05}.Run();
  ExpectHonestInTheMap(run);
  EXPECT_EQ(run.At(20).estimate.map_status(), v1::Estimate::DEGRADED);
  EXPECT_THAT(run.At(20).estimate.reason(), HasSubstr("the LiDAR's clock"));
  EXPECT_EQ(run.Finding("lidar_clock").verdict(), Verdict::SUSPECT);
  EXPECT_EQ(run.Finding("fix_offset").verdict(), Verdict::SUSPECT);
}

TEST(ImperfectRig, AWrongLeverArmIsNeverGoodUntilTurnsHaveShownIt) {
  Scenario scenario{
      .duration_s = 60, .start_given = false, .lidar = false, .antenna_error_m = {-0.4, 1.2, 0}};
  const ScenarioRun weaving = scenario.Run();
  ExpectHonestInTheMap(weaving);
  EXPECT_NEAR(weaving.Finding("antenna").estimate(1), -0.8 + 1.2, 0.1);
  EXPECT_LT(weaving.MaxError(40), 0.15);
  EXPECT_EQ(weaving.At(60).estimate.status(), v1::Estimate::GOOD);

  scenario.motion = SpeedChange(10, 20, 5, 10);
  const ScenarioRun straight = scenario.Run();
  ExpectHonestInTheMap(straight);
  EXPECT_EQ(straight.MaxErrorWhileGood(), 0);
  EXPECT_EQ(straight.Finding("antenna").verdict(), Verdict::UNSEEN);
}

TEST(ImperfectRig, AStatedSigmaIsBelievedUntilTheDriveContradictsIt) {
  Scenario scenario{.motion = SpeedChange(10, 20, 2, 7), .lidar = false, .restate = StateExactness};
  scenario.start_given = false;
  EXPECT_EQ(scenario.Run().At(15).estimate.status(), v1::Estimate::GOOD);
  const ScenarioRun late = Scenario{.lidar_late_s = 0.03, .restate = StateExactness}.Run();
  EXPECT_EQ(late.Finding("lidar_clock").verdict(), Verdict::CONTRADICTS);
}

TEST(ImperfectRig, StatedClockOffsetsAreApplied) {
  const auto restate = [](v1::Rig& rig) {
    StateExactness(rig);
    rig.set_lidar_clock_offset_s(0.25);
    rig.set_imu_clock_offset_s(-0.12);
  };
  const ScenarioRun run =
      Scenario{.start_given = false, .lidar_late_s = -0.25, .imu_late_s = 0.12, .restate = restate}
          .Run();
  EXPECT_LT(run.MaxError(4), 0.08);
  EXPECT_EQ(DescribeRigFaults(run.rig), "");
}

TEST(ImperfectRig, ATurnedLidarIsCoveredAndThenLearnt) {
  const Eigen::Vector3d turn_rad(Radians(1), Radians(-2), Radians(3));
  const ScenarioRun weaving = Scenario{.start_given = false, .lidar_turn_rad = turn_rad}.Run();
  ExpectHonestInTheMap(weaving);
  EXPECT_NEAR(weaving.Finding("lidar_yaw").estimate(0), 3, 0.2);
  EXPECT_NEAR(weaving.Finding("lidar_tilt").estimate(1), -2, 0.2);
  ExpectHonestInTheMap(
      Scenario{.motion = Cruise(), .start_given = false, .lidar_turn_rad = turn_rad}.Run());
}

TEST(ImperfectRig, ThePoseFollowsAnExactMapThatTheFixesLieOff) {
  for (const double from_s : {0.0, 8.0}) {
    SCOPED_TRACE(from_s);
    const ScenarioRun run = Scenario{.duration_s = 25, .gnss_fault = Offset(from_s, 25, 0.8)}.Run();
    ExpectHonestInTheMap(run);
    const v1::Estimate& last = run.estimates.back().estimate;
    EXPECT_LT(run.MaxError(5), 0.08);
    EXPECT_NEAR(last.earth_offset_enu_m().x(), 0.8, 0.08);
    EXPECT_EQ(last.map_status(), v1::Estimate::GOOD);
    EXPECT_GT(last.horizontal_bound_m(), 0.8);
    EXPECT_EQ(last.reason(), "the fixes lie off the map");
  }
}

TEST(ImperfectRig, WithNoFixesPosesAreOnTheLidarsClock) {
  const ScenarioRun run = Scenario{.gnss = false, .imu_late_s = 0.06}.Run();
  EXPECT_LT(run.MaxError(3), 0.08);
  EXPECT_NEAR(run.Finding("imu_clock").estimate(0), -0.06, 0.005);
  EXPECT_THROW(run.Finding("lidar_clock"), Error);
}

TEST(ImperfectRig, RoughFixesDoNotKeepASoundOneFromBeingGood) {
  const ScenarioRun run = Scenario{.gnss_quality = v1::GnssFix::SINGLE, .gnss_sigma_m = 1.5}.Run();
  EXPECT_EQ(run.At(5).estimate.status(), v1::Estimate::GOOD) << run.At(5).estimate.reason();
  EXPECT_EQ(run.Finding("antenna").verdict(), Verdict::UNSEEN);
}

TEST(ImperfectRig, FixesTooRoughToShowTheClockLeaveItsDoubtInTheBoundOnEarth) {
  const ScenarioRun run =
      Scenario{.gnss_quality = v1::GnssFix::SINGLE, .gnss_sigma_m = 1.5, .lidar_late_s = 0.08}
          .Run();
  const ScoredEstimate& last = run.estimates.back();
  EXPECT_TRUE(last.estimate.on_lidar_clock());
  EXPECT_GT(last.error_m, 0.5) << "on the receiver's clock";
  for (const ScoredEstimate& scored : run.estimates) {
    const bool has_had_a_fix = scored.time_s > 0.2;
    ASSERT_TRUE(!has_had_a_fix || scored.error_m <= scored.estimate.horizontal_bound_m())
        << scored.time_s;
  }
  EXPECT_EQ(last.estimate.map_status(), v1::Estimate::GOOD);
  EXPECT_THAT(last.estimate.reason(), HasSubstr("the LiDAR's clock"));
  EXPECT_LT(HorizontalDistance(FromProto(last.estimate.position()),
                               TrueMotion().StateAt(20 - 0.08).pose.position),
            0.08);
}

TEST(SeveralLidars, EachHasItsOwnMountingAndClock) {
  Scenario scenario{.restate = [](v1::Rig& rig) {
    rig.mutable_t_body_lidar()->mutable_rotation()->set_w(1);
    rig.set_intensity_full_scale(1);
    *rig.add_more_lidars()->mutable_t_body_lidar() = rig.t_body_lidar();
    rig.mutable_more_lidars(0)->set_intensity_full_scale(1);
  }};
  std::vector<v1::Frame> frames;
  for (const v1::Frame& frame : scenario.Frames()) {
    frames.push_back(frame);
    if (!frame.has_sweep()) continue;
    frames.push_back(frame);
    frames.back().mutable_sweep()->set_lidar(1);
  }
  frames.push_back(frames.back());
  frames.back().mutable_sweep()->set_lidar(2);
  // The second has the first's stamps, but sweeps 20 ms earlier, and is turned by 2 degrees.
  scenario.change_match = [&, matches = 0](const Motion& /*prior*/, MatchResult& match) mutable {
    if (matches++ % 2 == 0) return;
    match.pose = scenario.motion.StateAt(0.05 * (matches - 2) + 0.057 - 0.02).pose;
    match.pose.q_enu_body *= Exp({0, 0, Radians(2)});
  };
  const ScenarioRun run = scenario.Run(frames);
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kUsed), 398);
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kMalformed), 1);
  EXPECT_LT(run.MaxError(), 0.07);
  EXPECT_NEAR(run.Finding("lidar_clock", 1).estimate(0), -0.02, 0.002);
  EXPECT_NEAR(run.Finding("lidar_yaw", 1).estimate(0), 2, 0.1);
  EXPECT_THAT(DescribeRigFaults(run.rig), HasSubstr("LiDAR 2's yaw"));
}

TEST(NoImu, SweepsAloneOrWithWheelsGiveARowEach) {
  for (const bool wheel : {false, true}) {
    const ScenarioRun run =
        Scenario{
            .imu_grade = v1::ImuModel::ABSENT, .gnss = false, .wheel = wheel, .wheel_scale = 1.02}
            .Run();
    EXPECT_EQ(run.estimates.size(), wheel ? 398 : 199);
    ExpectHonestInTheMap(run);
    EXPECT_LT(run.MaxError(1), 0.2);
    EXPECT_EQ(run.At(19).estimate.status(), v1::Estimate::GOOD);
    EXPECT_NEAR(run.At(19).estimate.wheel_scale(), wheel ? 1.02 : 1, 0.005);
  }
}

TEST(NoImu, StraySamplesChangeNothing) {
  const Scenario scenario{.duration_s = 5, .imu_grade = v1::ImuModel::ABSENT, .gnss = false};
  std::vector<v1::Frame> frames;
  for (const v1::Frame& frame : scenario.Frames()) {
    frames.push_back(frame);
    if (frames.size() % 7 == 0) *frames.emplace_back().mutable_imu() = StandInSample(frame).value();
  }
  const ScenarioRun run = scenario.Run(frames);
  EXPECT_GT(run.Count(Sensor::kImu, Outcome::kNotFused), 5);
  EXPECT_EQ(run.estimates.back().estimate.DebugString(),
            scenario.Run().estimates.back().estimate.DebugString());
}

static_assert(std::copyable<Localizer>);

TEST(NoImu, SamplesThatComeAfterAllAreUsed) {
  const ScenarioRun run = Scenario{
      .duration_s = 5, .start_given = false, .restate = [](v1::Rig& rig) {
        rig.mutable_imu()->set_grade(v1::ImuModel::ABSENT);
      }}.Run();
  EXPECT_EQ(run.Count(Sensor::kImu, Outcome::kNotFused), 4);
  EXPECT_EQ(run.Count(Sensor::kImu, Outcome::kUsed), 247);
  EXPECT_LT(run.MaxError(4), 0.1);
}

}  // namespace
}  // namespace wayfix::test
