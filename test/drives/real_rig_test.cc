// A real drive with a rig that is not as stated, with no IMU, and with no map under it.

#include <gmock/gmock.h>

#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/log/rig_file.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

TEST(RealRig, Drive0001) {
  const std::filesystem::path day = Recording("kitti/2011_09_26");
  WAYFIX_NEED_RECORDING(day);
  const ScratchFolder folder;
  const std::string log = folder / "drive.mcap";
  const std::string map = folder / "map";
  const std::string run = folder / "run";
  OutputOf({"import", "kitti", day / "2011_09_26_drive_0001_sync", "-o", log});
  OutputOf({"map", "build", log, "-o", map, "--sweeps", "0::2"});
  std::string summary;
  const auto score = [&](std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"localize", "-o", run, "--sweeps", "1::2"});
    summary = OutputOf(arguments);
    std::string json = OutputOf({"eval", run, "--reference", log, "--json"});
    EXPECT_EQ(JsonNumber(json, "share_inside_bound"), 1) << summary;
    return json;
  };

  for (const auto& [shift, named] : {std::pair{"0.06", "-0.0[56]"}, {"-0.06", "0.0[56]"}}) {
    OutputOf({"repair", log, "--shift", std::string("lidar=") + shift, "-o", folder / "late.mcap"});
    const std::string late = score({folder / "late.mcap", "--map", map});
    EXPECT_LT(JsonNumber(late, "horizontal_rms_m"), 0.3);
    EXPECT_GT(JsonNumber(late, "good"), 30);
    EXPECT_THAT(summary, ContainsRegex(std::string("the LiDAR's clock +contradicts +") + named));
  }
  OutputOf({"report", run});
  EXPECT_THAT(ContentOf(run + "/report.html"), HasSubstr("contradicts the rig in"));

  const std::string alone = score({log, "--map", map, "--sensors", "lidar"});
  EXPECT_LT(JsonNumber(alone, "horizontal_rms_m"), 0.1);
  // Of 54 sweeps, those of two seconds may go to a start with no hint.
  EXPECT_GE(JsonNumber(alone, "rows"), 44);

  // It brakes all the way, which with no map cannot be told from a tilt.
  EXPECT_THAT(OutputOf({"calibrate", log, "-o", folder / "rig.txtpb"}),
              HasSubstr("could not show the LiDAR's tilt"));
  const auto mounting = [](const std::string& path) {
    return FromProto(ReadRig(path).t_body_lidar().rotation());
  };
  EXPECT_LT(Degrees(mounting(folder / "rig.txtpb").angularDistance(mounting(log))), 1);

  // This map is of another street. The drive is 107 m long.
  OutputOf({"import", "kitti", day / "2011_09_26_drive_0060_sync", "-o", folder / "other.mcap"});
  OutputOf({"map", "build", folder / "other.mcap", "-o", map, "--sweeps", ":2"});
  const std::string off =
      score({log, "--map", map, "--sensors", "lidar,imu", "--start", "reference"});
  EXPECT_LT(JsonNumber(off, "horizontal_max_m"), 0.005 * 107);
  EXPECT_THAT(summary, ContainsRegex("odometry: 5[0-9] used"));
}

}  // namespace
}  // namespace wayfix::test
