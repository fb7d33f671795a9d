// Checks on a made-up drive, which need no recording.

#include <gmock/gmock.h>

#include "core/geo/convert.h"
#include "test/support/scenario/scenario.h"
#include "test/tools/check/planted.h"

namespace wayfix::test {
namespace {

PlantedDrive MadeUpDrive(Scenario scenario) {
  scenario.lidar = false;
  return {scenario.Rig(), scenario.Frames(), {}};
}

TEST(CheckMadeUp, NamesSeveralMistakesAtOnceAndMendsThemTogether) {
  const PlantedDrive drive = MadeUpDrive({.duration_s = 30, .imu_hz = 25, .wheel = true});
  EXPECT_THAT(CodesOf(drive.Check()), ::testing::IsEmpty());
  const Mistake all{[](v1::Frame& frame) {
    ImuAxes({2, -1, 3}, {2, -1, 3}).frame(frame);
    ImuScaled(1 / 9.80665, Degrees(1)).frame(frame);
    ClockAhead(check::kImu, 0.4).frame(frame);
    FixesWithoutSigma().frame(frame);
  }};
  const check::Report report = drive.Check(all);
  EXPECT_THAT(CodesOf(report), ::testing::UnorderedElementsAre(
                                   "imu_axes imu", "accel_in_g imu", "gyro_in_degrees imu",
                                   "clock_offset imu", "gnss_sigma_zero fixes"));
  const check::ClockOffset clock = ClockOf(report, check::kFixes);
  EXPECT_NEAR(clock.offset_s, -0.4, 3 * clock.sigma_s);
  EXPECT_THAT(CodesOf(drive.Check(all, AllRepairs(report))), ::testing::IsEmpty());
}

TEST(CheckMadeUp, RaisesNoAlarmOnNoisyFixesOrInReverse) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    const Scenario noisy{.seed = seed,
                         .imu_hz = 10,
                         .imu_grade = v1::ImuModel::CONSUMER,
                         .gnss_sigma_m = 0.3 * seed * seed};
    EXPECT_THAT(CodesOf(MadeUpDrive(noisy).Check()), ::testing::IsEmpty()) << seed;
  }
  const Scenario reversing{.motion = {.reversing = true}, .imu_hz = 10, .wheel = true};
  EXPECT_THAT(CodesOf(MadeUpDrive(reversing).Check()), ::testing::IsEmpty());
}

TEST(CheckMadeUp, ClaimsNothingOfASteadyCruise) {
  const PlantedDrive drive = MadeUpDrive({.motion = {.liveliness = 0}, .imu_hz = 10});
  const check::Report report = drive.Check(ImuAxes({2, 1, 3}, {2, 1, 3}));
  EXPECT_THAT(CodesOf(report), ::testing::IsEmpty());
  for (const char* name :
       {"clock.fixes", "gyro_units", "imu_axes", "height.fixes", "lidar_mount"}) {
    EXPECT_TRUE(WasOmitted(report, name)) << name;
  }
}

TEST(CheckMadeUp, SuspectsTheLeapSecondsFromSpansAlone) {
  const PlantedDrive drive =
      MadeUpDrive({.motion = {.liveliness = 0}, .duration_s = 40, .imu_hz = 10});
  const Mistake on_gps_time = ClockAhead(check::kFixes, 18);
  EXPECT_TRUE(drive.NamesAndMends(on_gps_time, "clock_leap_seconds fixes"));
  EXPECT_EQ(drive.Check(on_gps_time).findings.at(0).severity, check::Severity::kWarning);
}

TEST(CheckMadeUp, TakesAReceiverThatStartsLateForSound) {
  const Scenario late{.duration_s = 60, .imu_hz = 10, .gnss_fault = Silence(0, 18)};
  EXPECT_THAT(CodesOf(MadeUpDrive(late).Check()), ::testing::IsEmpty());
}

TEST(CheckMadeUp, WarnsOfADriveThatLeavesTheMap) {
  const Scenario scenario{.imu_hz = 10};
  const check::MapProbe first_half{
      [&](const Geodetic& place) {
        return check::MapSighting{HorizontalDistance(scenario.motion.origin, place) < 120};
      },
      [&](const Geodetic& /*place*/) { return scenario.motion.origin; }};
  PlantedDrive drive = MadeUpDrive(scenario);
  drive.map = &first_half;
  EXPECT_THAT(CodesOf(drive.Check()), ::testing::ElementsAre("partly_off_map fixes"));
}

TEST(CheckMadeUp, NamesAnEmptyLogAndEmptySweeps) {
  EXPECT_THAT(CodesOf(PlantedDrive({}, {}, {}).Check()), ::testing::ElementsAre("empty_log imu"));
  const Scenario scenario{.duration_s = 1};
  const Mistake with_lidar{
      .rig = [](v1::Rig& rig) { rig.mutable_t_body_lidar()->mutable_rotation()->set_w(1); }};
  EXPECT_THAT(CodesOf(PlantedDrive(scenario.Rig(), scenario.Frames(), {}).Check(with_lidar)),
              ::testing::ElementsAre("empty_sweeps lidar"));
}

TEST(CheckMadeUp, SurvivesSenselessFrames) {
  const Mistake senseless{[count = 0](v1::Frame& frame) mutable {
    if (++count % 7 != 0) return;
    if (frame.has_gnss_fix()) frame.mutable_gnss_fix()->mutable_position()->set_height_m(NAN);
    if (!frame.has_imu()) return;
    if (count % 2 == 0) frame.mutable_imu()->mutable_specific_force_mps2()->set_x(INFINITY);
    if (count % 3 == 0) frame.mutable_imu()->set_time_ns(count % 9 == 0 ? 1 : INT64_MIN);
  }};
  EXPECT_THAT(CodesOf(MadeUpDrive({.imu_hz = 25}).Check(senseless)),
              ::testing::UnorderedElementsAre("malformed_frames imu", "malformed_frames fixes",
                                              "gaps imu", "time_order imu"));
}

TEST(CheckMadeUp, CountsGapsButNotFramesOutOfOrder) {
  constexpr int64_t kStepNs = 10'000'000;
  check::ChannelTally tally;
  for (int64_t i = 0; i < 1000; ++i) {
    const int64_t step = i ^ 1;
    if (step < 200 || (step >= 300 && step < 700) || step >= 710)
      tally.Add(step * kStepNs, 0, true);
  }
  const check::ChannelSummary summary = tally.Summary();
  EXPECT_EQ(summary.count, 890);
  EXPECT_NEAR(summary.period_s, 0.01, 1e-9);
  EXPECT_EQ(summary.gaps, 2);
  EXPECT_NEAR(summary.longest_gap_s, 1.01, 1e-9);
  EXPECT_NEAR(summary.longest_gap_start_s, 1.99, 1e-9);
}

TEST(CheckMadeUp, KeepsABoundedPartOfALongLogAndSaysSo) {
  constexpr int kHours = 3;
  check::Surveyor surveyor;
  v1::Frame frame;
  frame.mutable_imu()->mutable_specific_force_mps2()->set_z(9.8);
  frame.mutable_imu()->mutable_angular_rate_radps();
  for (int64_t i = 0; i < kHours * 3600 * 50; ++i) {
    frame.mutable_imu()->set_time_ns(1'700'000'000'000'000'000 + i * 20'000'000);
    surveyor.Add(frame);
  }
  const check::Survey survey = surveyor.Finish({});
  EXPECT_EQ(survey.channels[check::kImu].count, kHours * 3600 * 50);
  EXPECT_EQ(survey.imu.size(), 3600 * 50);
  EXPECT_TRUE(WasOmitted(check::Diagnose(survey), "later_motion.imu"));
}

}  // namespace
}  // namespace wayfix::test
