// A map's files: the envelope, and what is inside its checksum.

#include <fmt/ranges.h>

#include "core/formats/apollo/node.h"
#include "core/lidar/make_plan.h"
#include "core/lidar/tile_texels.h"
#include "core/map/envelope.h"
#include "core/map/map.h"
#include "core/map/tile_codec.h"
#include "core/mapping/surveyed_poses.h"
#include "core/mapping/tile_sums.h"
#include "test/fuzz/target.h"
#include "test/support/street/old_map.h"

namespace wayfix::fuzz {
namespace {

void ParseEnvelope(std::string_view input) {
  Require(Unseal(kIndexFile, input).content.size() <= kIndexFile.max_bytes, "the limit holds");
}

Seeds EnvelopeSeeds() {
  return {FixtureBytes("drives/data/map/map.index"),
          Seal(kIndexFile, {std::string(999, 'x'), "y"})};
}

void ParseMapIndex(std::string_view input) {
  const Map map(Store(kIndexFileName, Seal(kIndexFile, {std::string(input)})).parent_path());
  const TileBounds bounds = map.bounds();
  Require(bounds.low.east <= bounds.high.east && bounds.low.north <= bounds.high.north,
          "the bounds hold a tile");
  map.grid().Project({0.8, 0.2, 0});
}

Seeds MapIndexSeeds() {
  return {Unseal(kIndexFile, FixtureBytes("drives/data/map/map.index")).content,
          Unseal(kIndexFile, FixtureBytes("drives/data/map_v3/map.index")).content};
}

/// The matcher and a merge must be able to use any tile that is accepted.
void UseTile(const Tile& tile) {
  static const Plan plan = MakePlan({});
  ToTexelBlocks(tile, plan.search);
  TileSums(tile).Encode();
}

Tile SeedTile() {
  Tile tile;
  tile.cells.front() = {65535, 255, 127, -430, 12.5F, -431.5F};
  tile.cells[1] = {3, 20, 5, 650, 0.5F, 649};
  tile.cells.back() = {1, 0, 0, 5200, 0};
  tile.surfels = {{{0.5F, 0.5F, 649.5F}, {1, 0, 0}, 0.02F, false},
                  {{31.2F, 20, 651}, {0, 0, 1}, 0.05F, true}};
  return tile;
}

Seeds SeedOfPieces(const std::vector<std::string>& pieces) {
  return {fmt::format("{}", fmt::join(pieces, ""))};
}

void ParseMapTile(std::string_view input) { UseTile(DecodeTile(input)); }
Seeds MapTileSeeds() { return SeedOfPieces(EncodeTile(SeedTile())); }

void ParseOldMapTile(std::string_view input) { UseTile(DecodeTileVersion1(input)); }
Seeds OldMapTileSeeds() { return {test::EncodeTileVersion1(SeedTile())}; }

void ParseMapSums(std::string_view input) {
  TileSums sums = TileSums::Decode(input);
  sums.Add(TileSums::Decode(input));
  EncodeTile(sums.Statistics());
}

Seeds MapSumsSeeds() { return SeedOfPieces(TileSums(SeedTile()).Encode()); }

void ParseSurveyedPoses(std::string_view input) {
  Require(!ReadSurveyedPoses(Store("poses.csv", input)).logs.empty(), "it has a log");
}

Seeds SurveyedPosesSeeds() { return {FixtureBytes("drives/data/survey_v1/poses.csv")}; }

void ParseApolloConfig(std::string_view input) {
  Require(apollo::ParseMapConfig(input).node_tiles.east > 0, "a node holds a tile");
}

Seeds ApolloConfigSeeds() { return {FixtureBytes("drives/data/apollo/config.xml")}; }

void ParseApolloNode(std::string_view input) {
  EncodeTile(apollo::Node(input, {.node_tiles = {1, 1}}).Cut({}, 0));
}

Seeds ApolloNodeSeeds() {
  return {FixtureBytes("drives/data/apollo/map/001/south/56/00000007/00000003")};
}

}  // namespace

std::vector<Target> MapTargets() {
  return {{"map_envelope", ParseEnvelope, EnvelopeSeeds},
          {"map_index", ParseMapIndex, MapIndexSeeds},
          {"map_tile", ParseMapTile, MapTileSeeds},
          {"map_tile_version1", ParseOldMapTile, OldMapTileSeeds},
          {"map_sums", ParseMapSums, MapSumsSeeds},
          {"surveyed_poses", ParseSurveyedPoses, SurveyedPosesSeeds},
          {"apollo_config", ParseApolloConfig, ApolloConfigSeeds},
          {"apollo_node", ParseApolloNode, ApolloNodeSeeds}};
}

}  // namespace wayfix::fuzz
