// `wayfix map import-apollo`, as a user runs it.

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/map/map.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

class ApolloMap : public ::testing::Test {
 protected:
  ApolloMap() {
    std::filesystem::copy(Fixture("drives/data/apollo"), source,
                          std::filesystem::copy_options::recursive);
  }

  ::testing::AssertionResult IsRefusedFor(const std::string& words) const {
    return FailsWith(RunWayfix({"map", "import-apollo", source, "-o", map}), words);
  }

  ScratchFolder folder;
  std::filesystem::path source = folder / "apollo";
  std::filesystem::path node = source / "map/001/south/56/00000007/00000003";
  std::string map = folder / "map";
};

TEST_F(ApolloMap, EachCellKeepsItsPlaceAndValues) {
  OutputOf({"map", "import-apollo", source, "-o", map, "--height-offset=-1"});
  EXPECT_EQ(Map(map).grid().epsg_code(), 32756);
  const Tile tile = Map(map).Load({10'003, 200'007}).value();
  const Cell& road = tile.cells[Tile::Offset({5, 2})];
  EXPECT_EQ(std::tuple(road.intensity, road.intensity_sigma), std::tuple(40, 8));
  EXPECT_NEAR(road.altitude_m, 19.24, 0.011);
  EXPECT_NEAR(road.ground_m, 19.12, 0.011);
  const Cell& lone = tile.cells[Tile::Offset({1, 200})];
  EXPECT_EQ(std::tuple(lone.count, lone.intensity, lone.has_ground()), std::tuple(1, 12, false));
  EXPECT_NEAR(lone.altitude_m, 9.04, 0.011);
}

TEST_F(ApolloMap, WhatCannotBeImportedIsNamed) {
  const std::string config = ContentOf(source / "config.xml");
  const auto change = [&](const std::string& from, const std::string& to) {
    WriteFile(source / "config.xml",
              std::string(config).replace(config.find(from), from.size(), to));
  };
  change("lossy_map", "lossless_map");
  EXPECT_TRUE(IsRefusedFor("its version is 'lossless_map'"));
  change("0.125", "0.5");
  EXPECT_TRUE(IsRefusedFor("no resolution of 0.125 m"));
  change("320000", "320010");
  EXPECT_TRUE(IsRefusedFor("range/min_x is 320010, but must be a multiple of 32"));
  change("<x>256", "<x>512");
  EXPECT_TRUE(IsRefusedFor("00000003: it is damaged"));
  change("</map>", "");
  EXPECT_TRUE(IsRefusedFor("config.xml: it is no XML"));
  change("", "");

  std::filesystem::copy(node, node.parent_path() / "00000004");
  EXPECT_TRUE(IsRefusedFor("00000004: it is in the wrong place"));
  std::filesystem::resize_file(node, 100);
  EXPECT_TRUE(IsRefusedFor("00000003: it is cut short"));
  std::filesystem::create_directories(source / "map/001/south/55");
  EXPECT_TRUE(IsRefusedFor("zones are 55south, 56south; choose one with --utm-zone"));
  EXPECT_THAT(EntriesOf(folder.path()), ::testing::ElementsAre("apollo"));
}

TEST_F(ApolloMap, TheRealSampleIsWholeInUnderTwoBytesACell) {
  WAYFIX_NEED_RECORDING(Recording("apollo/map"));
  OutputOf({"map", "import-apollo", Recording("apollo/map"), "-o", map});
  const std::string info = OutputOf({"map", "info", map, "--json"});
  EXPECT_EQ(JsonNumber(info, "occupied_cells"), 3'316'518);
  EXPECT_EQ(JsonNumber(info, "epsg"), 32650);
  EXPECT_LE(JsonNumber(info, "bytes_per_cell"), 2.0);
}

}  // namespace
}  // namespace wayfix::test
