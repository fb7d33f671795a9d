// The survey on real drives with poor poses.

#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <span>
#include <sstream>

#include "core/geo/angle.h"
#include "core/mapping/surveyed_poses.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

using Places = std::vector<std::pair<Time, Eigen::Vector3d>>;

Places ReadTumPlaces(const std::filesystem::path& path) {
  Places places;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    double time_s = 0;
    Eigen::Vector3d place_m;
    if (std::istringstream(line) >> time_s >> place_m.x() >> place_m.y() >> place_m.z())
      places.emplace_back(Time(FromSeconds(time_s)), place_m);
  }
  return places;
}

TEST(RealSurveys, TheSecondPassOverACampusLiesOnTheFirst) {
  const std::filesystem::path campus = Recording("surveys/nclt");
  WAYFIX_NEED_RECORDING(campus);
  const ScratchFolder folder;
  OutputOf({"import", "pcd", campus / "scans", "--poses", campus / "odometry.tum",
            "--origin=42.29,-83.71,230", "--fixes", campus / "fixes.pos", "--point-times", "none",
            "-o", folder / "log"});
  EXPECT_GE(JsonNumber(OutputOf({"survey", folder / "log", "-o", folder / "survey", "--json"}),
                       "closures"),
            15);
  const Trajectory surveyed = ReadSurveyedPoses(folder / "survey/poses.csv").logs.at(0).trajectory;
  const auto miss_m = [&](const Places::value_type& known) -> Eigen::Vector2d {
    return (EnuOffset({Radians(42.29), Radians(-83.71), 230},
                      surveyed.Nearest(known.first).pose.position) -
            known.second)
        .head<2>();
  };

  const Places whole = ReadTumPlaces(campus / "optimized.tum");
  double whole_m2 = 0;
  for (const auto& known : whole) whole_m2 += miss_m(known).squaredNorm() / whole.size();
  EXPECT_LT(std::sqrt(whole_m2), 1);

  // GICP has placed the second pass on these frames of the first.
  const std::span first = std::span(whole).subspan(255, 140);
  const Places second = ReadTumPlaces(campus / "second-pass.tum");
  ASSERT_EQ(second.size(), 130);
  double second_m2 = 0;
  for (const auto& known : second) {
    const auto nearest = std::ranges::min_element(
        first, {}, [&](const auto& other) { return (other.second - known.second).norm(); });
    second_m2 += (miss_m(known) - miss_m(*nearest)).squaredNorm() / second.size();
  }
  RecordProperty("second_pass_rms_m", std::to_string(std::sqrt(second_m2)));
  RecordProperty("whole_rms_m", std::to_string(std::sqrt(whole_m2)));
  EXPECT_LT(std::sqrt(second_m2), 0.06);
}

TEST(RealSurveys, ADriveWhoseInsDriftsIsMended) {
  const std::filesystem::path drive = Recording("surveys/2011_09_26/2011_09_26_drive_0005_sync");
  WAYFIX_NEED_RECORDING(drive);
  const ScratchFolder folder;
  OutputOf({"import", "kitti", drive, "-o", folder / "log"});
  const auto blur_of_map_m = [&](const std::string& option) {
    OutputOf({"map", "build", folder / "log", "--sweeps=::4", option, "-o", folder / "map"});
    return JsonNumber(OutputOf({"map", "info", folder / "map", "--json"}), "blur_m");
  };
  EXPECT_GT(blur_of_map_m("--json"), 0.4);
  EXPECT_GT(JsonNumber(OutputOf({"survey", folder / "log", "-o", folder / "survey", "--json"}),
                       "given_poses_moved_m"),
            0.5);
  EXPECT_LT(blur_of_map_m("--survey=" + (folder / "survey").string()), 0.05);
}

}  // namespace
}  // namespace wayfix::test
