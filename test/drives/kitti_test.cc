// The main job on KITTI's real drives: map from the even sweeps, and localize the odd ones.

#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <random>

#include "core/base/file.h"
#include "core/base/text.h"
#include "core/geo/convert.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "test/support/street/old_map.h"

namespace wayfix::test {
namespace {

std::filesystem::path KittiDrive(const std::string& number) {
  return Recording("kitti/2011_09_26/2011_09_26_drive_" + number + "_sync");
}

class Kitti : public ::testing::Test {
 protected:
  void Prepare(const std::string& number) const {
    OutputOf({"import", "kitti", KittiDrive(number), "-o", log});
    OutputOf({"map", "build", log, "-o", map, "--sweeps", "0::2"});
  }

  std::string Score(const std::string& sensors) const {
    OutputOf({"localize", log, "--map", map, "-o", run, "--sweeps", "1::2", "--sensors", sensors,
              "--start", "reference"});
    std::string score = OutputOf({"eval", run, "--reference", log, "--json"});
    EXPECT_EQ(JsonNumber(score, "scored_rows"), JsonNumber(score, "rows"));
    return score;
  }

  std::string Bench(const std::string& offset_m, const std::string& turn_deg) const {
    return OutputOf({"bench", log, "--map", map, "--sweeps", "1::2", "--json", "--offset", offset_m,
                     "--turn", turn_deg});
  }

  /// From a typed position that is 10 m off, with no heading, speed or GNSS.
  void ExpectStartByItself(double max_error_m) const {
    const TimedPose first = FromProto(LogReader(log).ReadReferencePoses().front());
    const v1::Geodetic near = ToProto(Displace(first.pose.position, {-6, 8, 0}));
    OutputOf({"localize", log, "--map", map, "-o", run, "--sweeps", "1::2", "--sensors",
              "lidar,imu", fmt::format("--near={},{}", near.latitude_deg(), near.longitude_deg())});
    const std::string score = OutputOf({"eval", run, "--reference", log, "--json"});
    const double rows_in_two_seconds = 20;
    EXPECT_GE(JsonNumber(score, "scored_rows"),
              LogReader(log).Count(v1::Frame::kImu) - rows_in_two_seconds);
    EXPECT_LE(JsonNumber(score, "horizontal_max_m"), max_error_m);
    EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
  }

  /// The filter is told a start that is 5 m off, as if the vehicle had been moved.
  void ExpectRecoveryFromDisplacement() const {
    LogReader source(log, {.sweeps = Slice::Parse("1::2")});
    v1::ReferencePose first = source.ReadReferencePoses().front();
    *first.mutable_position() = ToProto(Displace(FromProto(first.position()), {4, 3, 0}));
    LogWriter moved(folder / "moved.mcap", source.header());
    for (v1::Frame frame; source.Next(frame);) moved.Write(frame);
    moved.Write(first);
    moved.Commit();
    const std::string summary = OutputOf({"localize", folder / "moved.mcap", "--map", map, "-o",
                                          run, "--sensors", "lidar,imu", "--start", "reference"});
    EXPECT_THAT(summary, ::testing::HasSubstr("1 reset"));

    const std::string trajectory = ContentOf(run + "/trajectory.csv");
    const std::vector<std::string_view> rows = Split(Trim(trajectory), '\n');
    WriteFile(folder / "later.csv", fmt::format("{}\n{}\n", rows.front(),
                                                fmt::join(rows.begin() + 40, rows.end(), "\n")));
    const std::string score =
        OutputOf({"eval", folder / "later.csv", "--reference", log, "--json"});
    EXPECT_LE(JsonNumber(score, "horizontal_max_m"), 0.10);
    EXPECT_EQ(JsonNumber(score, "good"), JsonNumber(score, "rows"));
  }

  /// As if the road had been repaved since the map was made.
  void ExpectToRideOutDarkNoise() const {
    constexpr float kOverRoadM = -1.4F;  // The LiDAR is 1.73 m up.
    LogReader source(log, {.sweeps = Slice::Parse("1::2")});
    LogWriter dark(folder / "dark.mcap", source.header());
    uint32_t noise = 1;
    for (v1::Frame frame; source.Next(frame);) {
      for (int point = 0; point < frame.sweep().z_m_size(); ++point) {
        if (frame.sweep().z_m(point) > kOverRoadM) continue;
        noise = 1664525 * noise + 1013904223;
        frame.mutable_sweep()->set_intensity(point, 0.06F * (noise >> 24) / 255);
      }
      dark.Write(frame);
    }
    dark.Write(LogReader(log).ReadReferencePoses().front());
    dark.Commit();
    OutputOf({"localize", folder / "dark.mcap", "--map", map, "-o", run, "--sensors", "lidar,imu",
              "--start", "reference"});
    const std::string score = OutputOf({"eval", run, "--reference", log, "--json"});
    RecordProperty("dark_road_rms_m", std::to_string(JsonNumber(score, "horizontal_rms_m")));
    EXPECT_LE(JsonNumber(score, "horizontal_rms_m"), 0.06);
    EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
  }

  /// Against the same cells kept to the centimetre and to one level of intensity.
  void ExpectASmallMapAtLittleCost(double rms_m) {
    EXPECT_LE(JsonNumber(OutputOf({"map", "info", map, "--json"}), "bytes_per_cell"), 2.0);
    WriteUnrounded(Map(map), folder / "unrounded");
    const std::string rounded = std::exchange(map, folder / "unrounded");
    const double unrounded_rms_m = JsonNumber(Score("lidar,imu"), "horizontal_rms_m");
    map = rounded;
    RecordProperty("cost_of_rounding_m", std::to_string(rms_m - unrounded_rms_m));
    EXPECT_LE(rms_m - unrounded_rms_m, 0.003);
  }

  /// The sweeps that the map was built from, with each pose moved by up to `error_m` on both axes.
  ProgramResult BuildFromShakyPoses(double error_m) const {
    LogReader source(log, {.kinds = {v1::Frame::kSweep}, .sweeps = Slice::Parse(":20")});
    LogWriter shaky(folder / "shaky.mcap", source.header());
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
    const auto error = [&] { return error_m * (std::ldexp(random(), -31) - 1); };
    for (v1::ReferencePose pose : source.ReadReferencePoses()) {
      *pose.mutable_position() =
          ToProto(Displace(FromProto(pose.position()), {error(), error(), 0}));
      shaky.Write(pose);
    }
    for (v1::Frame frame; source.Next(frame);) shaky.Write(frame);
    shaky.Commit();
    return RunWayfix({"map", "build", folder / "shaky.mcap", "-o", folder / "shaky", "--json"});
  }

  ScratchFolder folder;
  std::string log = folder / "drive.mcap";
  std::string map = folder / "map";
  std::string run = folder / "run";
};

TEST_F(Kitti, Drive0001) {
  WAYFIX_NEED_RECORDING(KittiDrive("0001"));
  Prepare("0001");
  for (const std::string sensors : {"lidar,imu", "lidar,imu,gnss"}) {
    const std::string score = Score(sensors);
    EXPECT_LE(JsonNumber(score, "horizontal_rms_m"), 0.04) << sensors;
    EXPECT_LE(JsonNumber(score, "horizontal_max_m"), 0.10) << sensors;
    EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1) << sensors;
    if (sensors == "lidar,imu") ExpectASmallMapAtLittleCost(JsonNumber(score, "horizontal_rms_m"));
  }
  ExpectStartByItself(0.10);
  ExpectRecoveryFromDisplacement();
  ExpectToRideOutDarkNoise();

  const std::string near = Bench("0.5", "1");
  EXPECT_EQ(JsonNumber(near, "rejected"), 0);
  EXPECT_LE(JsonNumber(near, "horizontal_rms_m"), 0.022);
  EXPECT_LE(JsonNumber(near, "heading_rms_deg"), 0.04);
  EXPECT_EQ(JsonNumber(near, "beyond_4_sigmas"), 0);

  // Started outside its window, a match should be rejected or say how little it knows. A local
  // search cannot always tell: this street has parallel tram tracks.
  const std::string far = Bench("3", "3");
  EXPECT_LE(JsonNumber(far, "beyond_4_sigmas"), 0.05 * JsonNumber(far, "sweeps"));
}

TEST_F(Kitti, Drive0009) {
  WAYFIX_NEED_RECORDING(KittiDrive("0009"));
  Prepare("0009");
  EXPECT_LE(JsonNumber(Score("lidar,imu"), "horizontal_rms_m"), 0.10);
  ExpectStartByItself(0.2);

  // 180 km beyond the edge of the zone to the west.
  OutputOf({"map", "build", log, "-o", map, "--sweeps", "0::2", "--utm-zone", "31north"});
  EXPECT_LE(JsonNumber(Score("lidar,imu"), "horizontal_rms_m"), 0.10);
}

TEST_F(Kitti, Drive0060StandsStill) {
  WAYFIX_NEED_RECORDING(KittiDrive("0060"));
  Prepare("0060");
  EXPECT_LE(JsonNumber(Score("lidar,imu"), "horizontal_max_m"), 0.03);
  ExpectStartByItself(0.03);

  EXPECT_THAT(BuildFromShakyPoses(0).err, ::testing::Not(::testing::HasSubstr("poses")));
  const ProgramResult shaky = BuildFromShakyPoses(0.2);
  EXPECT_EQ(shaky.status, 0);
  EXPECT_THAT(shaky.err, ::testing::HasSubstr("the poses are too poor"));
}

}  // namespace
}  // namespace wayfix::test
