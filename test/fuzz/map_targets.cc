// A map's files: the envelope, and what is inside its checksum.

#include "target.h"
#include "wayfix/lidar/make_plan.h"
#include "wayfix/lidar/tile_texels.h"
#include "wayfix/map/envelope.h"
#include "wayfix/map/map.h"
#include "wayfix/map/tile_codec.h"

namespace wayfix::fuzz {
namespace {

void ParseEnvelope(std::string_view input) {
  Require(Unseal(kIndexFile, input).size() <= kIndexFile.max_bytes, "the limit holds");
}

Seeds EnvelopeSeeds() {
  return {FixtureBytes("drives/data/map/map.index"), Seal(kIndexFile, std::string(999, 'x'))};
}

void ParseMapIndex(std::string_view input) {
  const Map map(Store(kIndexFileName, Seal(kIndexFile, input)).parent_path());
  const TileBounds bounds = map.bounds();
  Require(bounds.low.east <= bounds.high.east && bounds.low.north <= bounds.high.north,
          "the bounds hold a tile");
  map.grid().Project({0.8, 0.2, 0});
}

Seeds MapIndexSeeds() { return {Unseal(kIndexFile, FixtureBytes("drives/data/map/map.index"))}; }

/// The matcher must be able to use any tile that is accepted.
void ParseMapTile(std::string_view input) {
  static const Plan plan = MakePlan({});
  ToTexelBlocks(DecodeTile(input), plan.search);
}

Seeds MapTileSeeds() {
  Tile tile;
  tile.cells.front() = {65535, 255, 127, -430, 12.5F, -431.5F};
  tile.cells[1] = {3, 20, 5, 650, 0.5F, 649};
  tile.cells.back() = {1, 0, 0, 5200, 0};
  return {EncodeTile(tile)};
}

}  // namespace

std::vector<Target> MapTargets() {
  return {{"map_envelope", ParseEnvelope, EnvelopeSeeds},
          {"map_index", ParseMapIndex, MapIndexSeeds},
          {"map_tile", ParseMapTile, MapTileSeeds}};
}

}  // namespace wayfix::fuzz
