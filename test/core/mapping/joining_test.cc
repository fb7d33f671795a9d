// However the work on a map is ordered, split or interrupted, the files come out the same.

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/mapping/merge.h"
#include "test/support/errors.h"
#include "test/support/street/street.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;

class Joining : public ::testing::Test {
 protected:
  using Stops = std::vector<int>;

  void Add(MapBuilder& builder, const Stops& stops) const {
    for (const int east_m : stops) {
      builder.Add(street.Scan(east_m, east_m).view(), street.MotionAt(east_m), Street::Rig());
    }
  }

  void Build(const std::string& name, const Stops& stops, std::optional<Grid> grid = {}) const {
    MapWriter writer(scratch / name);
    MapBuilder builder(writer, {}, grid);
    Add(builder, stops);
    builder.Finish();
  }

  void Merge(const std::string& name, const std::vector<std::string>& sources, size_t part = 0,
             size_t parts = 1) const {
    std::vector<std::filesystem::path> folders(sources.size());
    std::ranges::transform(sources, folders.begin(),
                           [&](auto& source) { return scratch / source; });
    const MapMerger merger(folders);
    std::vector<GridIndex> tiles;
    for (; part < merger.Tiles().size(); part += parts) tiles.push_back(merger.Tiles()[part]);
    MapWriter writer(scratch / name);
    merger.Write(tiles, writer, [](double /*share*/) {});
  }

  /// An index holds the checksum of every other file, and loading checks those.
  std::string Fingerprint(const std::string& name) const {
    const Map map(scratch / name);
    const SumsFolder sums = SumsFolder::Of(map).value();
    for (const auto& [index, entry] : map.tiles()) map.Load(index);
    for (const auto& [index, entry] : sums.index().tiles) sums.Load(index);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(SumsPathOf(map.folder())), {}),
              sums.index().tiles.size() + 1);
    return ReadFile(scratch / name / "map.index", 9999) +
           ReadFile(scratch / (name + ".sums") / "sums.index", 9999);
  }

  Street street{.range_m = 10, .points = 2000};
  ScratchFolder scratch;
};

TEST_F(Joining, TheOrderOfSweepsChangesNoByte) {
  // The trip to 300 m stores the first tiles, and the return adds to them.
  Build("first", {0, 1, 300});
  Build("second", {1, 300, 0});
  EXPECT_EQ(Map(scratch / "second").sweeps(), 3);
  EXPECT_EQ(Fingerprint("first"), Fingerprint("second"));
}

TEST_F(Joining, AMergeIsOneBuildWholeOrInPartsOrInPlace) {
  Build("whole", {0, 1, 2, 300});
  Build("old", {0, 2});
  Build("new", {1, 300});
  Merge("even", {"new", "old"}, 0, 2);
  Merge("odd", {"new", "old"}, 1, 2);
  Merge("parts", {"odd", "even"});
  EXPECT_EQ(Fingerprint("parts"), Fingerprint("whole"));
  Merge("old", {"old", "new"});
  EXPECT_EQ(Fingerprint("old"), Fingerprint("whole"));
}

TEST_F(Joining, TakingSweepsOutLeavesTheMapOfTheOthers) {
  Build("whole", {0, 1, 2});
  Build("others", {0, 2});
  MapWriter writer(scratch / "remainder");
  MapBuilder sample(writer);
  Add(sample, {1});
  ASSERT_TRUE(sample.FinishRemainder(SumsFolder::Of(Map(scratch / "whole")).value(), nullptr));
  const Map remainder(scratch / "remainder");
  for (const auto& [index, entry] : remainder.tiles()) {
    EXPECT_EQ(entry.file_crc, Map(scratch / "others").tiles().at(index).file_crc);
  }
}

TEST_F(Joining, AMapWithNoSumsKeepsItsCells) {
  Build("old", {0, 1});
  Build("new", {300});
  std::filesystem::remove_all(scratch / "old.sums");
  Merge("joint", {"old", "new"});
  const Map old(scratch / "old");
  const auto same = [](const Cell& before, const Cell& after) {
    return before.count == after.count && before.intensity == after.intensity &&
           before.intensity_sigma == after.intensity_sigma &&
           before.altitude_sigma_m == after.altitude_sigma_m &&
           before.altitude_m == after.altitude_m && before.has_ground() == after.has_ground() &&
           (!before.has_ground() || before.ground_m == after.ground_m);
  };
  for (const auto& [index, entry] : old.tiles()) {
    EXPECT_TRUE(std::ranges::equal(old.Load(index)->cells,
                                   Map(scratch / "joint").Load(index)->cells, same));
  }
}

TEST_F(Joining, RefusesOtherGridsAndOtherMapsSums) {
  Build("west", {0});
  Build("east", {1}, Grid(33, true));
  EXPECT_THAT(ErrorOf([&] { Merge("joint", {"west", "east"}); }), HasSubstr("--utm-zone 32north"));
  std::filesystem::remove_all(scratch / "west.sums");
  std::filesystem::rename(scratch / "east.sums", scratch / "west.sums");
  EXPECT_THAT(ErrorOf([&] { Merge("joint", {"west"}); }), HasSubstr("sums of another map"));
}

TEST_F(Joining, AnAbandonedBuildHarmsNoMapAndGoesOnFromItsLastSave) {
  Build("whole", {0, 1, 300, 2});
  Build("map", {5});
  const std::string before = Fingerprint("map");
  {
    MapWriter writer(scratch / "map", "job");
    MapBuilder builder(writer);
    Add(builder, {0});
    builder.Save({"job", 0, 1});
    Add(builder, {1, 300});  // This stores the first tiles anew, but saves nothing.
    EXPECT_THAT(ErrorOf([&] { MapWriter{scratch / "map"}; }), HasSubstr("another wayfix"));
  }
  EXPECT_EQ(Fingerprint("map"), before);
  {
    MapWriter writer(scratch / "map", "job");
    EXPECT_EQ(writer.sums().index().bookmark.sweeps_done, 1);
    MapBuilder builder(writer);
    Add(builder, {1, 300, 2});
    builder.Finish();
  }
  EXPECT_EQ(Fingerprint("map"), Fingerprint("whole"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "map.unfinished"));
}

TEST_F(Joining, ACommitThatWasCutOffBetweenItsStepsIsCompleted) {
  Build("old", {0});
  Build("map", {0, 1});
  const std::string whole = Fingerprint("map");
  std::filesystem::create_directory(scratch / "map.unfinished");
  WriteFile(scratch / "map.unfinished/wayfix.lock", "");
  std::filesystem::rename(scratch / "map.sums", scratch / "map.unfinished/sums");
  std::filesystem::rename(scratch / "old.sums", scratch / "map.sums");
  // As a file system that cannot exchange two names may leave it.
  std::filesystem::rename(scratch / "map", scratch / ".map.previous");
  EXPECT_TRUE(MapWriter(scratch / "map").empty());
  EXPECT_EQ(Fingerprint("map"), whole);
}

TEST_F(Joining, AnotherJobMayNotThrowMuchWorkAway) {
  {
    MapWriter writer(scratch / "map", "job");
    writer.sums().Store({0, 0}, {});
    writer.sums().Save({32, true}, {.sweeps = 5000}, {"job"});
  }
  EXPECT_THAT(ErrorOf([&] { Build("map", {0}); }), HasSubstr("map.unfinished: holds 5000 sweeps"));
  EXPECT_EQ(MapWriter(scratch / "map", "job").sums().index().totals.sweeps, 5000);
}

TEST_F(Joining, AnotherJobStartsAfreshAfterLittle) {
  {
    MapWriter writer(scratch / "map", "job");
    MapBuilder builder(writer);
    Add(builder, {0});
    builder.Save({"job", 0, 1});
  }
  EXPECT_TRUE(MapWriter(scratch / "map", "other job").sums().index().tiles.empty());
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
}

TEST_F(Joining, AUsersFilesUnderTheNamesBesideTheMapAreLeftAlone) {
  for (const std::string name : {"map.sums", "map.unfinished"}) {
    std::filesystem::create_directory(scratch / name);
    WriteFile(scratch / name / "notes.txt", "mine");
    EXPECT_THAT(ErrorOf([&] { Build("map", {0}); }), HasSubstr(name));
    EXPECT_EQ(std::filesystem::remove_all(scratch / name), 2);
  }
}

}  // namespace
}  // namespace wayfix::test
