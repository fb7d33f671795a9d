#include <gmock/gmock.h>

#include <algorithm>

#include "core/base/file.h"
#include "core/base/text.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "test/support/scenario/scenario.h"
#include "test/tools/wayfix/columns.h"

namespace wayfix::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class LocalizeCommand : public ::testing::Test {
 protected:
  LocalizeCommand() { Scenario{.duration_s = 6}.WriteLog(log); }

  ProgramResult Localize(std::vector<std::string> options = {}) const {
    options.insert(options.begin(), {"localize", log, "-o", run});
    return RunWayfix(options);
  }

  std::string Trajectory() const { return ContentOf(run + "/trajectory.csv"); }

  ScratchFolder folder;
  std::string log = folder / "a drive, 'quoted'.mcap";
  std::string run = folder / "run";
};

TEST_F(LocalizeCommand, StartsByItselfAndIsScored) {
  const ProgramResult result = Localize({"--set", "fusion.gate.sigmas=4.5"});
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(EntriesOf(run), ElementsAre("config.txtpb", "fixes.csv", "summary.json", "sweeps.csv",
                                          "timings.json", "trajectory.csv", "trajectory.tum"));
  EXPECT_THAT(ContentOf(run + "/config.txtpb"), HasSubstr("sigmas: 4.5"));
  EXPECT_EQ(JsonNumber(ContentOf(run + "/summary.json"), "before_start"), 6);
  EXPECT_EQ(std::ranges::count(ColumnOf(run + "/fixes.csv", "outcome"), "before_start"), 6);
  EXPECT_NEAR(JsonNumber(ContentOf(run + "/timings.json"), "log_s"), 6, 1e-6);

  const std::string score = OutputOf({"eval", run, "--reference", log, "--json"});
  EXPECT_EQ(JsonNumber(score, "scored_rows"), 301 - 59) << "from the sixth fix's arrival on";
  EXPECT_LT(JsonNumber(score, "horizontal_rms_m"), 0.1);
  EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
  EXPECT_THAT(OutputOf({"eval", run, "--reference", log}), HasSubstr("lateral RMS"));
}

TEST_F(LocalizeCommand, SeesNothingOfTheReferenceButItsFirstPose) {
  ASSERT_EQ(Localize({"--start", "reference"}).status, 0);
  const std::string with_all_poses = Trajectory();
  EXPECT_EQ(Split(with_all_poses, '\n').size(), 1 + 301 + 1);

  LogReader reader(log);
  LogWriter writer(log, reader.header());
  writer.Write(reader.ReadReferencePoses().front());
  for (v1::Frame frame; reader.Next(frame);) writer.Write(frame);
  writer.Commit();
  ASSERT_EQ(Localize({"--start", "reference"}).status, 0);
  EXPECT_EQ(Trajectory(), with_all_poses);
}

TEST_F(LocalizeCommand, ARowDoesNotDependOnWhatArrivesLater) {
  ASSERT_EQ(Localize().status, 0);
  const std::string whole = Trajectory();

  LogReader reader(log);
  LogWriter writer(log, reader.header());
  const int64_t end_ns = ToUnixNanoseconds(TrueMotion().TimeAt(4.1));
  for (v1::Frame frame; reader.Next(frame) && ArrivalOf(frame) <= end_ns;) writer.Write(frame);
  writer.Commit();
  ASSERT_EQ(Localize().status, 0);
  EXPECT_LT(Trajectory().size(), whole.size());
  EXPECT_TRUE(whole.starts_with(Trajectory()));
}

TEST_F(LocalizeCommand, GivesEachFixARowWithItsCovariance) {
  LogReader reader(log);
  LogWriter writer(log, reader.header());
  int fixes = 0;
  for (v1::Frame frame; reader.Next(frame);) {
    if (frame.has_gnss_fix()) {
      const std::array covariance_m2{0.04, -0.01, 0.0, -0.01, 0.01, 0.0, 0.0, 0.0, 0.01};
      auto& stated = *frame.mutable_gnss_fix()->mutable_covariance_enu_m2();
      stated.Clear();
      if (++fixes > 1) stated.Add(covariance_m2.begin(), covariance_m2.end());
    }
    writer.Write(frame);
  }
  writer.Commit();
  ASSERT_EQ(Localize().status, 0);
  const std::string table = run + "/fixes.csv";
  ASSERT_EQ(ColumnOf(table, "time").size(), fixes);
  EXPECT_EQ(ColumnOf(table, "outcome").front(), "malformed");
  EXPECT_EQ(ColumnOf(table, "latitude_deg").front(), "");
  EXPECT_EQ(ColumnOf(table, "sigma_east_m").back(), "0.20000");
  EXPECT_EQ(ColumnOf(table, "correlation_east_north").back(), "-0.500000");
  EXPECT_THAT(OutputOf({"report", run}), HasSubstr("report.html"));
  EXPECT_EQ(Localize().status, 0) << "a report is a part of the run that it replaces";
}

TEST_F(LocalizeCommand, BadUsageHasStatusTwo) {
  for (const std::vector<std::string>& options :
       std::vector<std::vector<std::string>>{{"--sensors", "radar,imu"},
                                             {"--sensors", "gnss"},
                                             {"--sensors", "lidar,imu"},
                                             {"--sweeps", "odd"},
                                             {"--start", "soon"},
                                             {"--backend", "fpga"}}) {
    const ProgramResult result = Localize(options);
    EXPECT_EQ(result.status, 2) << options[1];
    EXPECT_THAT(result.err, HasSubstr(options[0]));
  }
}

TEST_F(LocalizeCommand, SaysWhyItCannotStart) {
  EXPECT_TRUE(FailsWith(Localize({"--sensors", "imu"}), "--start auto needs GNSS fixes"));
  Scenario{.motion = {.speed_mps = 0, .liveliness = 0}, .duration_s = 2}.WriteLog(log);
  EXPECT_TRUE(FailsWith(Localize(), "never started: waiting for the vehicle to drive"));
  Scenario{.duration_s = 1, .gnss = false}.WriteLog(log);
  EXPECT_TRUE(FailsWith(Localize({"--sensors", "imu,gnss"}), "has no GNSS fixes"));
  EXPECT_EQ(EntriesOf(folder.path()).size(), 1);
}

TEST_F(LocalizeCommand, ABadLogLeavesAnEarlierRunAlone) {
  ASSERT_EQ(Localize().status, 0);
  const std::string earlier = Trajectory();
  const std::string sound = ContentOf(log);
  std::string damaged = sound;
  damaged[damaged.size() / 2] ^= 1;
  for (const std::string& bytes :
       {std::string(), sound.substr(0, sound.size() / 2), damaged, std::string("some text\n")}) {
    WriteFile(log, bytes);
    EXPECT_TRUE(FailsWith(Localize(), log + ": "));
  }
  std::filesystem::remove(log);
  EXPECT_TRUE(FailsWith(Localize(), log + ": cannot open"));
  EXPECT_THAT(EntriesOf(folder.path()), ElementsAre("run"));
  EXPECT_EQ(Trajectory(), earlier);
}

TEST_F(LocalizeCommand, DoesNotReplaceAFolderWithOtherFilesInIt) {
  std::filesystem::create_directory(run);
  WriteFile(run + "/notes.txt", "mine");
  EXPECT_TRUE(FailsWith(Localize(), "holds notes.txt"));
  EXPECT_THAT(EntriesOf(run), ElementsAre("notes.txt"));
}

TEST_F(LocalizeCommand, GivesEachSweepARowWithItsFate) {
  log = Fixture("core/log/data/log_v1.mcap");
  const std::string map = folder / "map";
  OutputOf({"map", "build", log, "-o", map});
  ASSERT_EQ(Localize({"--map", map, "--start", "reference", "--backend", "cpu"}).status, 0);
  EXPECT_THAT(ColumnOf(run + "/sweeps.csv", "outcome"),
              ElementsAre("before_start", "no_match", "no_match"));
  EXPECT_THAT(ColumnOf(run + "/sweeps.csv", "match"),
              ElementsAre("", "too_few_points", "too_few_points"));
  EXPECT_FALSE(std::filesystem::exists(run + "/beliefs.bin"));
  EXPECT_THAT(ContentOf(run + "/summary.json"), HasSubstr(R"("backend": "cpu")"));
  EXPECT_TRUE(FailsWith(Localize({"--map", map, "--sweeps", "7:"}), "takes none of its 3 sweeps"));
  EXPECT_TRUE(FailsWith(Localize({"--map", folder / "none"}), folder / "none"));
}

TEST_F(LocalizeCommand, ReportsTheMatchesOfARealDrive) {
  const std::filesystem::path drive = Recording("kitti/2011_09_26/2011_09_26_drive_0060_sync");
  WAYFIX_NEED_RECORDING(drive);
  const std::string map = folder / "map";
  OutputOf({"import", "kitti", drive, "-o", log});
  OutputOf({"map", "build", log, "-o", map, "--sweeps", "0:6:2"});
  ASSERT_EQ(Localize({"--map", map, "--start", "reference", "--sweeps", "1:6:2"}).status, 0);
  EXPECT_THAT(ColumnOf(run + "/sweeps.csv", "sweep"), ElementsAre("1", "3", "5"));
  EXPECT_THAT(ColumnOf(run + "/sweeps.csv", "outcome"), ElementsAre("used", "used", "used"));
  for (const std::string& shift_m : ColumnOf(run + "/sweeps.csv", "shift_east_m")) {
    EXPECT_NEAR(ParseNumber(shift_m).value(), 0, 0.03);
  }
}

TEST_F(LocalizeCommand, StatesNoPoseBetweenARestartAndTheNextStart) {
  Scenario{.duration_s = 12, .lidar = false}.WriteLog(log);
  LogReader reader(log);
  LogWriter writer(log, reader.header());
  for (const v1::ReferencePose& pose : reader.ReadReferencePoses()) writer.Write(pose);
  for (v1::Frame frame; reader.Next(frame);) {
    const double time_s = ToSeconds(FromUnixNanoseconds(ArrivalOf(frame)) - TrueMotion().start);
    if (time_s < 3 || time_s > 9) writer.Write(frame);
  }
  writer.Commit();
  EXPECT_THAT(Localize().err, HasSubstr("restarts: 1"));
  const std::vector<std::string> latitudes = ColumnOf(run + "/trajectory.csv", "latitude_deg");
  const std::string score = OutputOf({"eval", run, "--reference", log, "--json"});
  EXPECT_GT(JsonNumber(score, "starting"), 50);
  EXPECT_EQ(JsonNumber(score, "starting"), std::ranges::count(latitudes, ""));
  EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
}

}  // namespace
}  // namespace wayfix::test
