// The main job on KITTI's real drives: map from the even sweeps, and localize the odd ones.

#include <gtest/gtest.h>

#include "wayfix/program/program.h"
#include "wayfix/support/files.h"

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
  }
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
}

TEST_F(Kitti, Drive0060StandsStill) {
  WAYFIX_NEED_RECORDING(KittiDrive("0060"));
  Prepare("0060");
  EXPECT_LE(JsonNumber(Score("lidar,imu"), "horizontal_max_m"), 0.03);
}

}  // namespace
}  // namespace wayfix::test
