#include <gmock/gmock.h>

#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

TEST(ImportKittiCommand, SaysWhatItWroteAndWhatTheFixesAre) {
  const ScratchFolder folder;
  const ProgramResult result = RunWayfix(
      {"import", "kitti", Fixture("core/formats/import/data/kitti/drive"), "-o", folder / "log"});
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out,
              ::testing::HasSubstr("3 sweeps of 9 points, 3 IMU samples, 2 GNSS fixes"));
  EXPECT_THAT(result.err, ::testing::HasSubstr("dropped 1 points"));
  EXPECT_THAT(result.err, ::testing::HasSubstr("same solution as its reference"));
}

TEST(ImportKittiCommand, RefusesWhatIsNoDrive) {
  const ScratchFolder folder;
  const auto import = [&](const std::string& drive, const std::string& log = "log") {
    return RunWayfix({"import", "kitti", drive, "-o", folder / log});
  };
  EXPECT_TRUE(FailsWith(import(folder / "none"), "none: no such folder"));
  EXPECT_TRUE(
      FailsWith(import(Fixture("core/formats/import/data/kitti")), "is no KITTI raw drive"));
  EXPECT_TRUE(FailsWith(import(Fixture("core/formats/import/data/kitti/drive"), "none/log"),
                        "log: cannot write"));
  EXPECT_THAT(EntriesOf(folder.path()), ::testing::IsEmpty());
  EXPECT_EQ(RunWayfix({"import", "kitti", folder.path()}).status, 2);
}

// With a wrong sign or axis anywhere between the files and the filter, five seconds of dead
// reckoning end metres off. The constraint against sliding is off: it would hide such a fault, and
// this reference itself slides sideways at up to 0.5 m/s.
TEST(ImportKittiCommand, TheImuOfARealDriveCarriesTheReferenceAlong) {
  const std::filesystem::path drive = Recording("kitti/2011_09_26/2011_09_26_drive_0009_sync");
  WAYFIX_NEED_RECORDING(drive);
  const ScratchFolder folder;
  const std::string log = folder / "log";
  const std::string run = folder / "run";
  OutputOf({"import", "kitti", drive, "-o", log});
  OutputOf({"localize", log, "-o", run, "--sensors", "imu", "--start", "reference", "--set",
            "fusion.vehicle.no_slide=false"});
  const std::string score = OutputOf({"eval", run, "--reference", log, "--json"});
  EXPECT_LT(JsonNumber(score, "horizontal_max_m"), 1);
  EXPECT_LT(JsonNumber(score, "heading_max_deg"), 0.3);
  EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
}

}  // namespace
}  // namespace wayfix::test
