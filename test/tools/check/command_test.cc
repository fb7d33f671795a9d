// `check`, `repair` and the checks before `localize`, as a user runs them.

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/base/text.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "test/support/scenario/scenario.h"
#include "test/tools/check/planted.h"
#include "tools/check/read_log.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class CheckCommand : public ::testing::Test {
 protected:
  /// Writes `log`: the sound one with the mistake in it.
  void Plant(const Mistake& mistake) const {
    if (!std::filesystem::exists(sound)) Scenario{.imu_hz = 25, .lidar = false}.WriteLog(sound);
    LogReader reader(sound);
    v1::LogHeader header = reader.header();
    if (mistake.rig) mistake.rig(*header.mutable_rig());
    LogWriter writer(log, header);
    for (v1::Frame frame; reader.Next(frame);) {
      if (mistake.frame) mistake.frame(frame);
      writer.Write(frame);
    }
    for (v1::ReferencePose pose : reader.ReadReferencePoses()) {
      if (mistake.reference) mistake.reference(pose);
      writer.Write(pose);
    }
    writer.Commit();
  }

  /// Splits the last command that `text` prints as a shell would, and runs it.
  static void RunPrintedRepair(const std::string& text) {
    const size_t start = text.rfind("wayfix repair ");
    ASSERT_NE(start, std::string::npos) << text;
    std::vector<std::string> words(1);
    bool quoted = false;
    for (size_t i = text.find("repair", start); text[i] != '\n'; ++i) {
      if (text[i] == '\'') {
        quoted = !quoted;
      } else if (text[i] == ' ' && !quoted) {
        words.emplace_back();
      } else {
        words.back() += text[i] == '\\' && !quoted ? text[++i] : text[i];
      }
    }
    OutputOf(words);
  }

  double RmsOfRun(const std::string& input) const {
    OutputOf({"localize", input, "-o", run});
    return JsonNumber(OutputOf({"eval", run, "--reference", sound, "--json"}), "horizontal_rms_m");
  }

  ScratchFolder folder;
  std::string sound = folder / "sound.mcap";
  std::string log = folder / "Jo's $drive; one.mcap";
  std::string repaired = folder / "Jo's $drive; one-repaired.mcap";
  std::string run = folder / "run";
};

TEST_F(CheckCommand, DescribesASoundLog) {
  Plant({});
  const std::string text = OutputOf({"check", log});
  EXPECT_THAT(text, ::testing::ContainsRegex("imu +501 +25.0 Hz +2023-11-14 22:13:20.000 +20.0 s"));
  EXPECT_THAT(text, HasSubstr("lidar_mount: no sweeps"));
  EXPECT_THAT(text, HasSubstr("Nothing wrong was found in what could be checked"));
  const std::string json = OutputOf({"check", log, "--json"});
  EXPECT_EQ(JsonNumber(json, "count"), 501);
  EXPECT_THAT(json, HasSubstr(R"("findings": [])"));
  EXPECT_TRUE(FailsWith(RunWayfix({"check", folder / "none"}), "cannot open"));
  EXPECT_TRUE(FailsWith(RunWayfix({"check", log, "--map", folder / "none"}), "cannot open"));
}

TEST_F(CheckCommand, FindsNothingInTheStoredLogs) {
  OutputOf({"check", Fixture("drives/data/drive.mcap"), "--map", Fixture("drives/data/map")});
  for (const char* name : {"drives/data/drive.mcap", "core/log/data/log_v1.mcap",
                           "core/runtime/data/recording_v1.mcap"}) {
    EXPECT_THAT(OutputOf({"check", Fixture(name)}), HasSubstr("Nothing wrong")) << name;
  }
}

TEST_F(CheckCommand, ThePrintedRepairGivesALogThatLocalizes) {
  Plant({.frame =
             [](v1::Frame& frame) {
               ImuAxes({2, 1, -3}, {2, 1, -3}).frame(frame);
               ImuScaled(1 / 9.80665, Degrees(1)).frame(frame);
               ClockAhead(check::kFixes, 18 - 315'964'800.0).frame(frame);
               FixesRaised(-46).frame(frame);
             },
         .reference =
             [](v1::ReferencePose& pose) { MisreadQuaternion(*pose.mutable_q_enu_body()); }});
  const ProgramResult result = RunWayfix({"check", log});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr("6 errors")) << result.out;
  EXPECT_THAT(RunWayfix({"check", log, "--json"}).out,
              HasSubstr(R"("--shift=fixes=315964782.000")"));
  RunPrintedRepair(result.out);
  EXPECT_THAT(OutputOf({"check", repaired}), HasSubstr("Nothing wrong"));
  EXPECT_NEAR(RmsOfRun(repaired), RmsOfRun(sound), 0.001);
}

TEST_F(CheckCommand, KeepsArrivalTimesThatWereRight) {
  Plant({[](v1::Frame& frame) {
    if (frame.has_gnss_fix())
      frame.mutable_gnss_fix()->set_time_ns(frame.gnss_fix().time_ns() + 18'000'000'000);
  }});
  RunPrintedRepair(RunWayfix({"check", log}).out);
  LogReader mended(repaired);
  LogReader original(sound);
  v1::Frame frame;
  for (v1::Frame wanted; original.Next(wanted);) {
    ASSERT_TRUE(mended.Next(frame));
    ASSERT_EQ(frame.SerializeAsString(), wanted.SerializeAsString());
  }
}

TEST_F(CheckCommand, MendsARecordersClock) {
  Plant({[](v1::Frame& frame) {
    constexpr int64_t kHourNs = 3'600'000'000'000;
    if (frame.has_imu()) frame.mutable_imu()->set_arrival_time_ns(ArrivalOf(frame) + kHourNs);
    if (frame.has_gnss_fix())
      frame.mutable_gnss_fix()->set_arrival_time_ns(ArrivalOf(frame) + kHourNs);
  }});
  const std::string text = RunWayfix({"check", log}).out;
  EXPECT_THAT(text, HasSubstr("error arrival_times (fixes)"));
  RunPrintedRepair(text);
  EXPECT_LT(RmsOfRun(repaired), 0.1);
}

TEST_F(CheckCommand, MendsSweepsAndReplacesTheRig) {
  sound = Fixture("drives/data/drive.mcap");
  Plant({[](v1::Frame& frame) {
    if (!frame.has_sweep()) return;
    frame.mutable_sweep()->clear_intensity();
    for (float& time_s : *frame.mutable_sweep()->mutable_time_offset_s()) time_s *= 1e6F;
  }});
  const std::string text = RunWayfix({"check", log}).out;
  EXPECT_THAT(text,
              ::testing::AllOf(HasSubstr("error no_intensity"), HasSubstr("error point_times")));
  RunPrintedRepair(text);
  EXPECT_THAT(OutputOf({"check", repaired}), HasSubstr("warning no_intensity"));

  Plant({.rig = [](v1::Rig& rig) { rig.clear_t_body_lidar(); }});
  EXPECT_THAT(RunWayfix({"check", log}).out, HasSubstr("error no_extrinsics"));
  OutputOf({"repair", log, "-o", repaired, "--rig", sound});
  EXPECT_EQ(LogReader(repaired).rig().SerializeAsString(),
            LogReader(sound).rig().SerializeAsString());
}

TEST_F(CheckCommand, RepairRefusesSenselessChanges) {
  Plant({});
  for (const std::string option :
       {"--shift=raw=1", "--shift=imu", "--shift=imu=nan", "--gyro-scale=0", "--drop=radar",
        "--accel-axes=right,left,up", "--reference-axes=forward,right,up",
        "--lidar-rotation=1,1,0,0", "--lidar-position=1,2", "--reference-quaternion=w,x,x,z"}) {
    const ProgramResult result = RunWayfix({"repair", log, "-o", repaired, option});
    EXPECT_EQ(result.status, 2) << option;
    EXPECT_THAT(result.err, HasSubstr(option.substr(0, option.find('='))));
  }
  EXPECT_EQ(RunWayfix({"repair", log, "-o", repaired, "--shift=imu=1", "--shift=imu=2"}).status, 2);
  const std::string roundabout = folder / "none/.." / std::filesystem::path(log).filename();
  for (const std::string& input : {log, log + "/", roundabout, sound}) {
    EXPECT_TRUE(
        FailsWith(RunWayfix({"repair", log, "--rig", sound, "-o", input}), "name another file"));
  }
  EXPECT_TRUE(
      FailsWith(RunWayfix({"repair", log, "-o", repaired, "--shift=imu=-2e9"}), "outside 1970"));
  EXPECT_TRUE(FailsWith(RunWayfix({"repair", log, "-o", repaired, "--lidar-position=0,0,1"}),
                        "--lidar-rotation"));
  EXPECT_FALSE(std::filesystem::exists(repaired));
}

TEST_F(CheckCommand, LocalizeStopsForAFatalFindingUnlessForced) {
  Plant(ImuScaled(1, Degrees(1)));
  const ProgramResult result = RunWayfix({"localize", log, "-o", run});
  EXPECT_TRUE(FailsWith(result, "gyro_in_degrees (imu)"));
  EXPECT_FALSE(std::filesystem::exists(run));
  const ProgramResult forced =
      RunWayfix({"localize", log, "-o", run, "--force", "--start", "reference"});
  EXPECT_EQ(forced.status, 0);
  EXPECT_THAT(forced.err, HasSubstr("warning: gyro_in_degrees"));
  RunPrintedRepair(result.err);
  EXPECT_LT(RmsOfRun(repaired), 0.1);
}

TEST_F(CheckCommand, LocalizeGoesOnAfterAFirstFrameFromBeforeItsClockWasSet) {
  for (const v1::Frame::ContentCase kind : {v1::Frame::kImu, v1::Frame::kGnssFix}) {
    bool is_first = true;
    Plant({[&](v1::Frame& frame) {
      if (frame.content_case() != kind || !std::exchange(is_first, false)) return;
      if (frame.has_imu()) frame.mutable_imu()->set_time_ns(12'500'000'000);
      if (frame.has_gnss_fix()) frame.mutable_gnss_fix()->set_time_ns(315'964'810'000'000'000);
    }});
    EXPECT_LT(RmsOfRun(log), 0.1) << kind;
  }
}

TEST_F(CheckCommand, ALateReceiverIsNotMatchedWithAnotherStretchOfTheDrive) {
  Scenario{.duration_s = 700, .imu_hz = 5, .lidar = false, .gnss_fault = Silence(0, 320)}.WriteLog(
      log);
  LogReader reader(log);
  const check::Survey start =
      check::SurveyStartOfLog(reader, {v1::Frame::kImu, v1::Frame::kGnssFix});
  EXPECT_THAT(CodesOf(check::Diagnose(start)), ::testing::IsEmpty());
}

TEST_F(CheckCommand, LocalizeGoesOnAfterSweepsWithNoReturn) {
  sound = Fixture("drives/data/drive.mcap");
  Plant({[count = 0](v1::Frame& frame) mutable {
    if (frame.has_sweep() && ++count < 4)
      std::ranges::fill(*frame.mutable_sweep()->mutable_x_m(), NAN);
  }});
  OutputOf(
      {"localize", log, "-o", run, "--start", "reference", "--map", Fixture("drives/data/map")});
}

TEST_F(CheckCommand, LocalizeNamesTheLidarsClockOnlyWithAMap) {
  sound = Fixture("drives/data/drive.mcap");
  Plant(ClockAhead(check::kLidar, 18));
  EXPECT_TRUE(FailsWith(RunWayfix({"localize", log, "-o", run, "--start", "reference", "--sweeps",
                                   "1::2", "--map", Fixture("drives/data/map")}),
                        "clock_leap_seconds (lidar)"));
  EXPECT_EQ(RunWayfix({"localize", log, "-o", run, "--start", "reference"}).err, "");
}

TEST_F(CheckCommand, LocalizeChecksOnlyTheSensorsThatItUses) {
  Plant({.frame = FixesWithoutSigma().frame,
         .reference = ClockAhead(check::kReference, 0.5).reference});
  EXPECT_TRUE(FailsWith(RunWayfix({"localize", log, "-o", run}), "gnss_sigma_zero"));
  const ProgramResult result =
      RunWayfix({"localize", log, "-o", run, "--sensors", "imu", "--start", "reference"});
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.err, Not(HasSubstr("warning")));
  EXPECT_THAT(RunWayfix({"check", log}).out, HasSubstr("clock_offset (reference)"));
}

TEST_F(CheckCommand, RepairAddsTheClockOffsetsOfARigAndForgetsTheSigmasOfWhatItChanges) {
  const std::string rig = folder / "rig.txtpb";
  WriteFile(rig,
            "imu_clock_offset_s: -0.05 sigmas { imu_clock_s: 0.002 imu_mounting_deg: 0.1 lidar { "
            "yaw_deg: 0.1 } }");
  Plant(ClockAhead(check::kImu, 0.05));
  const auto first_time_ns = [](const std::string& path) {
    v1::Frame frame;
    LogReader(path, {.kinds = {v1::Frame::kImu}}).Next(frame);
    return frame.imu().time_ns();
  };
  OutputOf({"repair", log, "--rig", rig, "-o", repaired});
  EXPECT_EQ(first_time_ns(repaired), first_time_ns(sound));
  EXPECT_EQ(LogReader(repaired).header().format_version(), 1);
  EXPECT_EQ(LogReader(repaired).rig().sigmas().imu_clock_s(), 0.002);

  OutputOf({"repair", log, "--rig", rig, "--shift=imu=0.01", "--lidar-rotation=0,0,0,1", "-o",
            repaired});
  const v1::RigSigmas sigmas = LogReader(repaired).rig().sigmas();
  EXPECT_EQ(sigmas.imu_clock_s(), 0);
  EXPECT_EQ(sigmas.lidar().yaw_deg(), 0);
  EXPECT_EQ(sigmas.imu_mounting_deg(), 0.1);
}

TEST_F(CheckCommand, RepairKeepsPoseHintsAndRefusesSenselessTurns) {
  const std::string hinted = Fixture("core/log/data/log_v2.mcap");
  EXPECT_THAT(RunWayfix({"check", hinted}).out, HasSubstr("lidar1 "));
  OutputOf({"repair", hinted, "-o", repaired});
  EXPECT_EQ(LogReader(repaired).Count(v1::Frame::kPoseHint), 1);
  for (const std::string timing : {"lidar=left,0.1,0,end", "lidar=clockwise,0,0,end",
                                   "lidar=clockwise,0.1,0,late", "imu=clockwise,0.1,0,end"}) {
    EXPECT_EQ(RunWayfix({"repair", hinted, "--time-points", timing, "-o", repaired}).status, 2);
  }
  EXPECT_TRUE(FailsWith(
      RunWayfix({"repair", hinted, "--time-points=lidar2=clockwise,0.1,first,end", "-o", repaired}),
      "which the rig lacks"));
}

}  // namespace
}  // namespace wayfix::test
