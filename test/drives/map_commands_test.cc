// `wayfix map` and `wayfix bench`, as a user runs them.

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/mapping/sums_folder.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class MapCommands : public ::testing::Test {
 protected:
  ScratchFolder folder;
  std::string log = Fixture("drives/data/drive.mcap");
  std::string stored_map = Fixture("drives/data/map");
  std::string map = folder / "map";
};

TEST_F(MapCommands, BuildTakesSlicesOfSeveralLogs) {
  EXPECT_THAT(OutputOf({"map", "build", log, log, "-o", map, "--sweeps", "1::2"}),
              HasSubstr("from 4 sweeps"));
  const std::string twice = OutputOf({"map", "info", map, "--json"});
  OutputOf({"map", "build", log, "-o", map, "--sweeps", "1::2"});
  const std::string once = OutputOf({"map", "info", map, "--json"});
  EXPECT_EQ(JsonNumber(twice, "points"), 2 * JsonNumber(once, "points"));
  EXPECT_EQ(JsonNumber(twice, "occupied_cells"), JsonNumber(once, "occupied_cells"));
  EXPECT_EQ(JsonNumber(once, "epsg"), 32632);
}

TEST_F(MapCommands, AVersion1MapOpensWhole) {
  const std::string info = OutputOf({"map", "info", stored_map, "--json"});
  EXPECT_EQ(JsonNumber(info, "occupied_cells"), 14761);
  EXPECT_EQ(JsonNumber(info, "ground_cells"), 11604);
}

TEST_F(MapCommands, AVersion2MapAndItsSumsOpenWhole) {
  const std::string stored = Fixture("drives/data/map_v2");
  const std::string info = OutputOf({"map", "info", stored, "--json"});
  EXPECT_EQ(JsonNumber(info, "occupied_cells"), 3666);
  EXPECT_EQ(JsonNumber(info, "ground_cells"), 2535);
  const Tile tile = Map(stored).Load(Map(stored).tiles().begin()->first).value();
  const Tile exact =
      SumsFolder::Of(Map(stored))->Load(Map(stored).tiles().begin()->first).Statistics();
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    ASSERT_NEAR(tile.cells[offset].altitude_m, exact.cells[offset].altitude_m, 0.031);
    ASSERT_NEAR(tile.cells[offset].intensity, exact.cells[offset].intensity, 8);
  }

  // With itself, so that the sums are unpacked.
  const ProgramResult merged = RunWayfix({"map", "merge", stored, stored, "-o", map});
  EXPECT_THAT(merged.err, IsEmpty());
  EXPECT_EQ(JsonNumber(OutputOf({"map", "info", map, "--json"}), "ground_cells"), 2535);
}

TEST_F(MapCommands, VerifyMeasuresALogAgainstAMap) {
  const std::string json = OutputOf({"map", "verify", stored_map, log, "--json"});
  EXPECT_EQ(JsonNumber(json, "matched"), 1);
  EXPECT_LT(JsonNumber(json, "horizontal_rms_m"), 0.03);
  const ProgramResult strict =
      RunWayfix({"map", "verify", stored_map, log, "--set", "map.max_disagreement_m=0.001"});
  EXPECT_EQ(strict.status, 1);
  EXPECT_THAT(strict.err, HasSubstr("the poses are too poor"));
}

TEST_F(MapCommands, MergeAddsADriveToAnOldMap) {
  OutputOf({"map", "build", log, "-o", folder / "new"});
  const ProgramResult merged = RunWayfix({"map", "merge", stored_map, folder / "new", "-o", map});
  EXPECT_THAT(merged.err, HasSubstr("joining its rounded cells"));
  EXPECT_GT(JsonNumber(OutputOf({"map", "info", map, "--json"}), "occupied_cells"), 14761);
  EXPECT_LT(JsonNumber(OutputOf({"bench", log, "--map", map, "--json"}), "horizontal_rms_m"), 0.03);
}

TEST_F(MapCommands, AMergeInPlaceNeitherCountsTwiceNorDropsTiles) {
  const std::string added = folder / "added";
  OutputOf({"map", "build", log, "-o", map, "--sweeps", "0::2"});
  OutputOf({"map", "build", log, "-o", added, "--sweeps", "1::2"});
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "merge", map, added, "-o", map + "/", "--tiles", "0::2"}),
                        "is an input"));
  EXPECT_THAT(OutputOf({"map", "merge", map, added, "-o", map}), HasSubstr("from 4 sweeps"));
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "merge", map, added, "-o", map}), "merged already"));
  EXPECT_THAT(EntriesOf(folder.path()), ElementsAre("added", "added.sums", "map", "map.sums"));
}

TEST_F(MapCommands, AMapTakesTheZoneThatIsAskedForAndJoinsOnlyItsOwn) {
  EXPECT_THAT(OutputOf({"map", "build", log, "-o", map, "--utm-zone", "33n"}),
              HasSubstr("zone 33north"));
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "merge", stored_map, map, "-o", folder / "joint"}),
                        "build it again with --utm-zone 32north"));
  EXPECT_TRUE(
      FailsWith(RunWayfix({"map", "build", log, "-o", map, "--utm-zone", "32U"}), "hemisphere"));
}

TEST_F(MapCommands, RenderWritesAPictureAndItsWorldFile) {
  OutputOf({"map", "render", stored_map, "-o", folder / "top.png", "--layer", "ground"});
  EXPECT_THAT(EntriesOf(folder.path()), ElementsAre("top.pgw", "top.png", "top.png.aux.xml"));
  EXPECT_THAT(ContentOf(folder / "top.png.aux.xml"), HasSubstr("<SRS>EPSG:32632</SRS>"));
  EXPECT_THAT(ContentOf(folder / "top.png"), ::testing::StartsWith("\x89PNG"));
}

TEST_F(MapCommands, BenchScoresAndTimesEachStage) {
  const std::string json = OutputOf({"bench", log, "--map", stored_map, "--sweeps", "1:", "--json",
                                     "--backend", "cpu", "--window", "31", "--threads", "2"});
  EXPECT_THAT(json, HasSubstr("\"backend\": \"cpu\""));
  EXPECT_EQ(JsonNumber(json, "sweeps"), 3);
  EXPECT_EQ(JsonNumber(json, "window"), 31);
  EXPECT_LT(JsonNumber(json, "horizontal_rms_m"), 0.03);
  EXPECT_LT(JsonNumber(json, "heading_rms_deg"), 0.2);
  EXPECT_GE(JsonNumber(json, "p99_ms"), JsonNumber(json, "median_ms"));
  EXPECT_GT(JsonNumber(json, "median_ms"), JsonNumber(json, "score"));
}

TEST_F(MapCommands, AutoSaysWhatItChoseAndCudaNeedsAGpu) {
  const ProgramResult chosen = RunWayfix({"bench", log, "--map", stored_map});
  const ProgramResult cuda = RunWayfix({"bench", log, "--map", stored_map, "--backend", "cuda"});
  if (cuda.status == 0) {
    EXPECT_THAT(chosen.err, HasSubstr("back end: cuda"));
  } else {
    EXPECT_TRUE(FailsWith(cuda, "use --backend cpu"));
    EXPECT_THAT(chosen.err, HasSubstr("back end: cpu"));
  }
}

TEST_F(MapCommands, BadInputIsOneLineAndLeavesNothing) {
  const ScratchFolder inputs;
  const std::string whole = ContentOf(log);
  WriteFile(inputs / "cut.mcap", whole.substr(0, whole.size() / 2));
  WriteFile(inputs / "empty.mcap", "");
  WriteFile(inputs / "text.mcap", "not a log at all, but long enough to be read as one");
  for (const std::string name : {"cut.mcap", "empty.mcap", "text.mcap", "missing.mcap"}) {
    EXPECT_TRUE(FailsWith(RunWayfix({"map", "build", log, inputs / name, "-o", map}), name));
  }
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "build", log, "-o", map, "--sweeps", "9:"}), "none of"));
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "info", log}), "is not a map"));
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "render", map, "-o", folder / "top.png"}), "no such"));
  EXPECT_TRUE(FailsWith(RunWayfix({"bench", log, "--map", stored_map, "--window", "20"}), "odd"));
  EXPECT_EQ(RunWayfix({"map", "render", stored_map, "-o", "x.png", "--layer", "tint"}).status, 2);
  EXPECT_THAT(EntriesOf(folder.path()), IsEmpty());
}

TEST_F(MapCommands, ADamagedTileStopsEveryCommandByName) {
  std::filesystem::copy(stored_map, map, std::filesystem::copy_options::recursive);
  const std::string tile = EntriesOf(map + "/tiles").front();
  WriteFile(map + "/tiles/" + tile, "short");
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "info", map}), tile));
  const ProgramResult result =
      RunWayfix({"localize", log, "--map", map, "-o", folder / "run", "--start", "reference"});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr(tile + ": it is cut short"));
  EXPECT_THAT(EntriesOf(folder.path()), ElementsAre("map"));
}

}  // namespace
}  // namespace wayfix::test
