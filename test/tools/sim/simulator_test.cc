#include <gmock/gmock.h>

#include <sstream>

#include "core/base/text.h"
#include "core/geo/convert.h"
#include "core/log/log_reader.h"
#include "test/core/formats/gnss/outside_program.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "tools/sim/drive.h"

namespace wayfix::test {
namespace {

std::vector<v1::Frame> FramesOf(const sim::DriveOptions& options, size_t most = SIZE_MAX) {
  sim::Drive drive(options);
  std::vector<v1::Frame> frames;
  for (v1::Frame frame; frames.size() < most && drive.Next(frame);) frames.push_back(frame);
  return frames;
}

TEST(Simulator, RepeatsItselfForASeedAndNotForAnother) {
  const auto bytes_of = [](uint64_t seed) {
    std::string bytes;
    for (const v1::Frame& frame :
         FramesOf({.scene = sim::MakeScene("jam", 10), .seed = seed, .beams = 16}, 60)) {
      bytes += frame.SerializeAsString();
    }
    return bytes;
  };
  EXPECT_TRUE(bytes_of(1) == bytes_of(1));
  EXPECT_FALSE(bytes_of(1) == bytes_of(2));
}

TEST(Simulator, DeliversFramesLateAndOutOfOrder) {
  int64_t last_arrival_ns = 0;
  int64_t last_wheel_ns = 0;
  int overtaken = 0;
  for (const v1::Frame& frame : FramesOf({.scene = sim::MakeScene("suburb", 10), .beams = 0})) {
    const int64_t arrival_ns = frame.imu().arrival_time_ns() + frame.gnss_raw().arrival_time_ns() +
                               frame.wheel_speed().arrival_time_ns();
    EXPECT_GE(arrival_ns, std::exchange(last_arrival_ns, arrival_ns));
    if (!frame.has_wheel_speed()) continue;
    overtaken += frame.wheel_speed().time_ns() < last_wheel_ns ? 1 : 0;
    last_wheel_ns = frame.wheel_speed().time_ns();
  }
  EXPECT_GT(overtaken, 0);
}

TEST(Simulator, BuildingsAndTunnelsTakeSatellitesAway) {
  const auto fewest_satellites = [](const char* scene) {
    int fewest = 99;
    int epochs = 0;
    for (const v1::Frame& frame : FramesOf({.scene = sim::MakeScene(scene, 100), .beams = 0})) {
      if (!frame.gnss_raw().has_rover_epoch() || ++epochs < 5) continue;
      fewest = std::min(fewest, frame.gnss_raw().rover_epoch().signals_size() / 2);
    }
    return fewest;
  };
  EXPECT_GE(fewest_satellites("highway"), 9);
  EXPECT_LE(fewest_satellites("downtown"), 6);
  EXPECT_EQ(fewest_satellites("tunnel"), 0);
}

TEST(Simulator, RtklibFixesOnItsRinexAndFindsTheTrueTrack) {
  const ScratchFolder folder;
  const std::string prefix = folder / "drive";
  OutputOf(
      {"simulate", "highway", "--length", "150", "--beams", "0", "-o", prefix, "--rinex", prefix});
  LogReader log(prefix, {.kinds = {v1::Frame::kGnssRaw}});
  v1::Frame frame;
  while (log.Next(frame) && !frame.gnss_raw().has_base_position_ecef_m()) continue;
  const Eigen::Vector3d base_m = FromProto(frame.gnss_raw().base_position_ecef_m());
  gnss::recorded::RunProgram({"rnx2rtkp", "-sys", "G,E", "-p", "2", "-e", "-r",
                              std::to_string(base_m.x()), std::to_string(base_m.y()),
                              std::to_string(base_m.z()), "-o", prefix + ".pos",
                              prefix + ".rover.obs", prefix + ".base.obs", prefix + ".nav"});

  const Trajectory truth = log.ReadReferenceTrajectory();
  const std::string positions = ContentOf(prefix + ".pos");
  int fixes = 0;
  for (const std::string_view line : Split(positions, '\n')) {
    int64_t week = 0;
    double seconds = 0;
    Eigen::Vector3d ecef_m;
    int quality = 0;
    std::istringstream{std::string(line)} >> week >> seconds >> ecef_m.x() >> ecef_m.y() >>
        ecef_m.z() >> quality;
    if (quality != 1) continue;
    ++fixes;
    const Time time =
        Time(std::chrono::seconds(315'964'800 - 18 + week * 604'800)) + FromSeconds(seconds);
    const Pose pose = truth.PoseAt(time).value();
    const Geodetic antenna =
        Displace(pose.position, pose.q_enu_body * FromProto(log.rig().antenna_position_m()));
    EXPECT_LT(EnuOffset(antenna, FromEcef(ecef_m)).norm(), 0.06) << line;
  }
  EXPECT_GT(fixes, 60);
}

/// The simulator differentiates a pose in earth-fixed axes, and the INS integrates in local ones.
TEST(Simulator, ItsImuCarriesTheInsAlongTheTrueTrack) {
  const ScratchFolder folder;
  const std::string log = folder / "drive.mcap";
  OutputOf(
      {"simulate", "suburb", "--length", "60", "--beams", "0", "--latitude", "-34", "-o", log});
  OutputOf({"localize", log, "-o", folder / "run", "--sensors", "imu", "--start", "reference"});
  const std::string score = OutputOf({"eval", folder / "run", "--reference", log, "--json"});
  EXPECT_LT(JsonNumber(score, "horizontal_max_m"), 1.5);
  EXPECT_LT(JsonNumber(score, "heading_max_deg"), 0.2);
  EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
}

}  // namespace
}  // namespace wayfix::test
