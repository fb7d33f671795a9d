// RTK inside the fusion, on a real car's raw observations. No recording has an IMU beside them, so
// the IMU is simulated from the recording's reference track.

#include <gmock/gmock.h>

#include <Eigen/LU>

#include "core/geo/convert.h"
#include "core/log/log_reader.h"
#include "test/support/files.h"
#include "test/support/scenario/scenario.h"
#include "test/tools/wayfix/columns.h"
#include "test/tools/wayfix/recorded_track.h"

namespace wayfix::test {
namespace {

class LocalizeRaw : public ::testing::Test {
 protected:
  /// 100 s of driving, in the middle of the raw data.
  void Import() {
    scenario.motion = FollowRecordedTrack(recording / "reference_consensus.csv", 2176, 282660,
                                          282765, FromProto(scenario.Rig().antenna_position_m()));
    scenario.WriteLog(folder / "imu.mcap");
    OutputOf({"import", "gnss", "--rover", recording / "SEPT265G.21O", "--base",
              recording / "3034265G.21O", "--nav", recording / "SEPT2650.21P",
              "--base-position=-3959400.631,3385704.533,3667523.111", "--merge",
              folder / "imu.mcap", "-o", log});
  }

  /// The first 40 s of the IMU, with the raw data up to there.
  std::vector<v1::Frame> EarlyFrames() const {
    LogReader reader(log);
    std::vector<v1::Frame> frames;
    const int64_t end_ns = ToUnixNanoseconds(scenario.motion.TimeAt(40));
    for (v1::Frame frame; reader.Next(frame) && ArrivalOf(frame) <= end_ns;)
      frames.push_back(frame);
    return frames;
  }

  std::filesystem::path recording = Recording("gnss/fujisawa-kin");
  Scenario scenario{
      .duration_s = 100, .start_given = false, .imu_hz = 25, .lidar = false, .gnss = false};
  ScratchFolder folder;
  std::string log = folder / "drive.mcap";
  std::string run = folder / "run";
};

TEST_F(LocalizeRaw, StartsFromRawDataAndReportsEachEpoch) {
  WAYFIX_NEED_RECORDING(recording);
  Import();
  const std::string printed = OutputOf({"localize", log, "-o", run});
  EXPECT_THAT(printed, ::testing::HasSubstr("rtk: "));
  const std::string score = OutputOf({"eval", run, "--reference", log, "--json"});
  fmt::print("{:.3f} m RMS with a simulated IMU\n", JsonNumber(score, "horizontal_rms_m"));
  EXPECT_GT(JsonNumber(score, "scored_rows"), 90 * 25);
  EXPECT_LT(JsonNumber(score, "horizontal_rms_m"), 0.1);
  EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
  EXPECT_EQ(ColumnOf(run + "/rtk.csv", "time").size(), 360);
  EXPECT_GT(std::ranges::count(ColumnOf(run + "/rtk.csv", "outcome"), "used"), 90);
  EXPECT_GT(std::ranges::count(ColumnOf(run + "/rtk.csv", "prior"), "offered"), 85);

  OutputOf({"localize", log, "-o", run, "--set", "rtk.fix.enabled=false", "--set",
            "fusion.rtk_prior.enabled=false"});
  EXPECT_THAT(ColumnOf(run + "/rtk.csv", "quality"), ::testing::Not(::testing::Contains("fixed")));
  EXPECT_THAT(ColumnOf(run + "/rtk.csv", "reason"), ::testing::Contains("fixing_off"));
  EXPECT_THAT(ColumnOf(run + "/rtk.csv", "prior"), ::testing::Each("none"));
}

TEST_F(LocalizeRaw, ThePriorIsHonestAndNoPartOfTheSolution) {
  WAYFIX_NEED_RECORDING(recording);
  Import();
  const ScenarioRun aided = scenario.Run(EarlyFrames());
  scenario.options.rtk_prior.enabled = false;
  const ScenarioRun unaided = scenario.Run(EarlyFrames());
  ASSERT_EQ(aided.rtk.size(), unaided.rtk.size());
  int compared = 0;
  for (size_t i = 0; i < aided.rtk.size(); ++i) {
    const auto& [prior, solution] = aided.rtk[i];
    if (!prior || solution.aided || solution.quality != gnss::Quality::kFixed) continue;
    ++compared;
    EXPECT_EQ(solution.position_ecef_m, unaided.rtk[i].solution.position_ecef_m);
    EXPECT_EQ(solution.covariance_ecef_m2, unaided.rtk[i].solution.covariance_ecef_m2);
    const Eigen::Vector3d miss_m = prior->position_ecef_m - solution.position_ecef_m;
    EXPECT_LT(miss_m.dot(prior->covariance_ecef_m2.inverse() * miss_m), 16.3)
        << "99.9 % of chi-square";
  }
  EXPECT_GT(compared, 30);
}

}  // namespace
}  // namespace wayfix::test
