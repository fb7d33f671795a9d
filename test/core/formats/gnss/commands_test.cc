// `wayfix rtk` and `wayfix import gnss`, as a user runs them.

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/base/text.h"
#include "core/gnss/frames.h"
#include "core/log/config.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "test/core/formats/gnss/encoders.h"
#include "test/core/gnss/simulated_sky.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "wayfix/v1/rtk_config.pb.h"

namespace wayfix::gnss {
namespace {

using test::FailsWith;
using Arguments = std::vector<std::string>;

/// Five seconds of the simulated drive, in every format.
class GnssCommands : public testing::Test {
 protected:
  GnssCommands() {
    const std::vector<Ephemeris> ephemerides = simulated::Constellations();
    const Eigen::Vector3d base_m = simulated::BasePosition();
    base_position = fmt::format("--base-position={},{},{}", base_m.x(), base_m.y(), base_m.z());
    simulated::Receiver rover = simulated::Rover();
    simulated::Receiver base = simulated::Base();
    std::vector<Epoch> rover_epochs;
    std::vector<Epoch> base_epochs;
    std::string ubx;
    std::string rtcm;
    for (int second = 1; second <= 5; ++second) {
      ubx += encode::UbxRawx(rover_epochs.emplace_back(rover.Observe(second)), 60000);
      rtcm += encode::RtcmMsm4(base_epochs.emplace_back(base.Observe(second)), ephemerides, 15);
    }
    WriteFile(folder / "rover", encode::RinexObservationFile(rover_epochs));
    WriteFile(folder / "base", encode::RinexObservationFile(base_epochs));
    WriteFile(folder / "nav", encode::RinexNavigationFile(ephemerides));
    WriteFile(folder / "ubx", ubx);
    WriteFile(folder / "rtcm", rtcm + encode::Rtcm1005({base_m.x(), base_m.y(), base_m.z()}));
  }

  /// Leaves out --nav if `navigation` is empty.
  test::ProgramResult Run(Arguments command, const std::string& rover, const std::string& base,
                          const std::string& navigation) const {
    command.insert(command.end(),
                   {"--rover", folder / rover, "--base", folder / base, "-o", folder / "out"});
    if (!navigation.empty()) command.insert(command.end(), {"--nav", folder / navigation});
    return test::RunWayfix(command);
  }

  std::vector<double> LastRow() const {
    const std::string text = test::ContentOf(folder / "out");
    std::vector<double> numbers;
    for (const std::string_view word : Split(Split(Trim(text), '\n').back(), ' ')) {
      if (!word.empty()) numbers.push_back(ParseNumber(word).value());
    }
    return numbers;
  }

  test::ScratchFolder folder;
  std::string base_position;
};

TEST_F(GnssCommands, RtkFixesFromEveryFormat) {
  const Eigen::Vector3d truth_m = simulated::RoverPosition(5);
  for (const bool streams : {false, true}) {
    const test::ProgramResult result =
        streams ? Run({"rtk", "--ecef"}, "ubx", "rtcm", "nav")
                : Run({"rtk", "--ecef", base_position}, "rover", "base", "nav");
    EXPECT_THAT(result.out, testing::HasSubstr("5 epochs: 5 fixed")) << result.err;
    const std::vector<double> row = LastRow();
    ASSERT_EQ(row.size(), 15U);
    EXPECT_THAT(std::vector(row.begin(), row.begin() + 6),
                testing::Pointwise(testing::DoubleNear(0.012),
                                   {2304.0, 295205.0, truth_m.x(), truth_m.y(), truth_m.z(), 1.0}));
  }
}

TEST_F(GnssCommands, RtkTakesSettingsAndTellsWhyItDidNotFix) {
  WriteFile(folder / "config", "rtk { fix { enabled: false } }");
  const test::ProgramResult result = Run({"rtk", "--config", folder / "config", "--set",
                                          "rtk.max_satellites=9", "--status", folder / "status"},
                                         "rover", "rtcm", "nav");
  EXPECT_THAT(result.out, testing::HasSubstr("not fixed: 5 fixing_off"));
  EXPECT_THAT(test::ContentOf(folder / "status"),
              testing::HasSubstr("\n2304,295205.000,2,fixing_off,9,"));
  EXPECT_NEAR(LastRow().at(2), 48.009, 1e-4);

  RtkOptions options;
  EXPECT_THAT(ConfigBinding(v1::RtkConfig::default_instance(), ListSettings(options)).Mismatches(),
              testing::IsEmpty());
}

TEST_F(GnssCommands, BadInputGetsOneLineAndLeavesNoOutput) {
  const std::string rover = test::ContentOf(folder / "rover");
  WriteFile(folder / "cut", rover.substr(0, rover.size() - 500));
  WriteFile(folder / "empty", "");
  WriteFile(folder / "text", "time,x,y\n1,2,3\n");
  WriteFile(folder / "packed", "\x1F\x9D\x90 ");
  const Arguments before = test::EntriesOf(folder.path());
  for (const Arguments& command : {Arguments{"rtk"}, Arguments{"import", "gnss"}}) {
    EXPECT_TRUE(FailsWith(Run(command, "none", "rtcm", "nav"), "none: cannot open"));
    EXPECT_TRUE(FailsWith(Run(command, "empty", "rtcm", "nav"), "empty: the file is empty"));
    EXPECT_TRUE(FailsWith(Run(command, "cut", "rtcm", "nav"), "cut short"));
    EXPECT_TRUE(FailsWith(Run(command, "text", "rtcm", "nav"), "text: it is not RINEX"));
    EXPECT_TRUE(FailsWith(Run(command, "packed", "rtcm", "nav"), "gzip -d"));
    EXPECT_TRUE(FailsWith(Run(command, "nav", "rtcm", "nav"), "nav: it holds no observations"));
    EXPECT_TRUE(FailsWith(Run(command, "rover", "rtcm", "base"), "base: it holds no ephemerides"));
    EXPECT_TRUE(FailsWith(Run(command, "rover", "rtcm", ""), "give --nav"));
    EXPECT_TRUE(FailsWith(Run(command, "rover", "base", "nav"), "give --base-position"));
    EXPECT_TRUE(FailsWith(Run(command, "rtcm", "rtcm", ""), "give --date"));
  }
  const auto with = [&](const std::string& flag) {
    return Run({"rtk", flag}, "rover", "rtcm", "nav");
  };
  EXPECT_TRUE(FailsWith(with("--base-position=48,11,500"), "not a place on the earth"));
  EXPECT_TRUE(FailsWith(with("--base-position=4197000,815000,4718000"), "contradict its position"));
  EXPECT_TRUE(FailsWith(with("--date=2024-02-30"), "is not a date"));
  EXPECT_TRUE(FailsWith(with("--set=rtk.frequencies=3"), "rtk.frequencies"));
  EXPECT_TRUE(FailsWith(with("--status=" + (folder / "nav").string()), "is an input"));
  EXPECT_TRUE(
      FailsWith(Run({"rtk", "--date=2024-03-20"}, "rtcm", "rtcm", "nav"), "no_ephemerides"));
  EXPECT_EQ(test::EntriesOf(folder.path()), before);
}

TEST_F(GnssCommands, ImportWeavesFramesIntoALogFromWhichRtkFixes) {
  v1::LogHeader header;
  header.mutable_rig()->mutable_antenna_position_m()->set_z(1.5);
  LogWriter writer(folder / "imu", header);
  for (int tick = 0; tick < 70; ++tick) {
    v1::Frame frame;
    const int64_t time_ns = ToUnixNanoseconds(ToUtc(simulated::kStart + FromSeconds(0.1 * tick)));
    frame.mutable_imu()->set_time_ns(time_ns);
    frame.mutable_imu()->set_arrival_time_ns(time_ns);
    writer.Write(frame);
  }
  writer.Commit();
  const test::ProgramResult result =
      Run({"import", "gnss", "--merge", folder / "imu"}, "ubx", "rtcm", "nav");
  EXPECT_THAT(result.out, testing::HasSubstr("5 rover epochs, 5 base epochs, 72 ephemerides"));

  LogReader log(folder / "out");
  EXPECT_EQ(log.rig().antenna_position_m().z(), 1.5);
  EXPECT_EQ(log.Count(v1::Frame::kImu), 70U);
  RtkEngine engine;
  std::vector<int64_t> arrivals_ns;
  int fixed = 0;
  for (v1::Frame frame; log.Next(frame);) {
    arrivals_ns.push_back(
        std::max(frame.imu().arrival_time_ns(), frame.gnss_raw().arrival_time_ns()));
    const std::optional<RtkSolution> solution = Feed(engine, frame.gnss_raw());
    if (solution && solution->quality == Quality::kFixed) ++fixed;
  }
  EXPECT_EQ(fixed, 5);
  EXPECT_TRUE(std::ranges::is_sorted(arrivals_ns));
}

}  // namespace
}  // namespace wayfix::gnss
