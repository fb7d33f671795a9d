// Maps with several levels, with a loose tie to the earth, and of a SLAM's clouds.

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "core/geo/rotation.h"
#include "test/drives/town_fixture.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;

/// With PCL's header for a cloud that was never given a width.
void WriteCloud(const std::filesystem::path& path, const std::vector<Town::Spot>& spots,
                const Eigen::Isometry3d& T_file_town, bool with_intensity = true) {
  std::string file =
      fmt::format("{}WIDTH 0\nHEIGHT 1\nPOINTS {}\nDATA binary\n",
                  with_intensity ? "FIELDS x y z intensity\nSIZE 4 4 4 4\nTYPE F F F F\n"
                                 : "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\n",
                  spots.size());
  for (const Town::Spot& spot : spots) {
    for (const double length_m : Eigen::Vector3d(T_file_town * spot.place_m))
      AppendBytes(file, static_cast<float>(length_m));
    if (with_intensity) AppendBytes(file, static_cast<float>(2.55 * spot.brightness));
  }
  std::filesystem::create_directories(path.parent_path());
  WriteFile(path, file);
}

TEST_F(InTown, TheLevelFollowsTheHeightAtTheStart) {
  const Tour lower{.town = {.ceiling_m = 2.3}, .sweeps = 25, .drift_deg = 0};
  const Tour upper{
      .town = {.floor_m = 2.8}, .sweeps = 25, .start_ns = lower.start_ns - kDayNs, .drift_deg = 0};
  OutputOf({"map", "build", lower.Write(folder / "lower.mcap"), upper.Write(folder / "upper.mcap"),
            "-o", map});
  EXPECT_GE(JsonNumber(OutputOf({"map", "info", map, "--json"}), "stacked_tiles"), 2);
  ExpectLocalized(lower, {kNearOrigin, "--near-height", "501.5"});
  ExpectLocalized(upper, {kNearOrigin, "--near-height", "503.2"});
}

TEST_F(InTown, ALooseTieWidensOnlyTheBoundOnTheEarth) {
  const Tour tour{.sweeps = 25, .drift_deg = 0, .origin_sigma_m = 1};
  OutputOf({"map", "build", tour.Write(folder / "survey.mcap"), "-o", map});
  EXPECT_EQ(ExpectLocalized(tour, {kNearOrigin}).good, 0);
  EXPECT_THAT(summary, HasSubstr("tied to the earth only loosely"));
  OutputOf({"report", run});
  EXPECT_THAT(ContentOf(run / "report.html"), HasSubstr("tied to the earth only loosely"));
}

TEST_F(InTown, TheTilesOfATiltedCloudBecomeALevelMap) {
  const Tour tour{.sweeps = 25};
  const Eigen::Isometry3d tilt(Exp({0.1, -0.2, 0}));
  for (const bool with_intensity : {true, false}) {
    SCOPED_TRACE(with_intensity);
    for (int tile = 0; tile < 6; ++tile) {
      WriteCloud(folder / fmt::format("tiles/{}.pcd", tile),
                 tour.town.SpotsAround({0, 8 * tile}, 40'000, tile), tilt, with_intensity);
    }
    EXPECT_THAT(RunWayfix({"map", "import-pcd", folder / "tiles", "-o", map}).err,
                ::testing::ContainsRegex("leans by 12\\.[789] degrees"));
    ExpectLocalized(tour, {"--near-xy=0,0"});
  }
}

TEST_F(InTown, AMergedCloudIsPlacedOnTheEarthOrRefused) {
  const std::filesystem::path file = folder / "map.pcd";
  WriteCloud(file, Town().SpotsAround({0, 0}, 40'000, 1), Eigen::Isometry3d::Identity());
  OutputOf({"map", "import-pcd", file, "--origin=48,11.9,500", "--origin-sigma", "3", "-o", map});
  const std::string info = OutputOf({"map", "info", map, "--json"});
  EXPECT_NEAR(JsonNumber(info, "centre_latitude_deg"), 48, 3e-4);
  EXPECT_EQ(JsonNumber(info, "earth_sigma_m"), 3);

  const auto import = [&] {
    return RunWayfix({"map", "import-pcd", file, "--utm-zone", "32north", "-o", map});
  };
  EXPECT_THAT(import().err, HasSubstr("is in no UTM zone"));
  WriteFile(file, ContentOf(file).substr(0, 100'000));
  EXPECT_TRUE(FailsWith(import(), "map.pcd: it is cut short"));
  EXPECT_EQ(OutputOf({"map", "info", map, "--json"}), info);
}

TEST_F(InTown, SparseKeyFramesInTheWorldsFrameBecomeAMap) {
  const Tour tour{.sweeps = 25};
  std::string poses;
  for (int frame = 0; frame < 20; ++frame) {
    const Eigen::Isometry3d pose = tour.PoseAt(0.25 * frame) * Exp({0, 0, Radians(90)});
    const Eigen::Vector3d place_m = pose.translation();
    const Eigen::Quaterniond turn(pose.linear());
    poses += fmt::format("{} {} {} {} {} {} {} {}\n", 1000 + 3 * frame, place_m.x(), place_m.y(),
                         place_m.z(), turn.x(), turn.y(), turn.z(), turn.w());
    WriteCloud(folder / fmt::format("scans/{}.pcd", frame),
               tour.town.SpotsAround(place_m.head<2>(), 6000, frame),
               Eigen::Isometry3d::Identity());
  }
  WriteFile(folder / "poses.tum", poses);
  const ProgramResult imported =
      RunWayfix({"import", "pcd", folder / "scans", "--poses", folder / "poses.tum", "--local",
                 "-o", folder / "keys.mcap"});
  EXPECT_THAT(imported.err, HasSubstr("taken to be in the world's frame"));
  EXPECT_THAT(OutputOf({"map", "build", folder / "keys.mcap", "-o", map}),
              HasSubstr("from 20 sweeps, in a local frame"));
  ExpectLocalized(tour, {"--near-xy=0,0"});
}

TEST_F(InTown, AVersion3MapAndItsSumsOpenWhole) {
  const std::string stored = Fixture("drives/data/map_v3");
  const std::string info = OutputOf({"map", "info", stored, "--json"});
  EXPECT_EQ(JsonNumber(info, "format_version"), 3);
  EXPECT_EQ(JsonNumber(info, "surfels"), 259);
  EXPECT_EQ(JsonNumber(info, "occupied_cells"), 3648);
  // With the drive's other sweeps, so that the sums are unpacked.
  OutputOf({"map", "build", Fixture("drives/data/drive.mcap"), "--survey",
            Fixture("drives/data/survey_v1"), "--sweeps=2:", "-o", map});
  EXPECT_THAT(RunWayfix({"map", "merge", stored, map, "-o", map}).err, ::testing::IsEmpty());
  const std::string merged = OutputOf({"map", "info", map, "--json"});
  EXPECT_EQ(JsonNumber(merged, "blur_m"), JsonNumber(info, "blur_m"));
  EXPECT_GT(JsonNumber(merged, "surfels"), 259);
}

}  // namespace
}  // namespace wayfix::test
