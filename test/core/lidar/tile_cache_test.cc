#include "core/lidar/tile_cache.h"

#include <gmock/gmock.h>

#include "core/lidar/make_plan.h"
#include "core/mapping/map_writer.h"
#include "test/support/errors.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

/// A map of 10 by 7 tiles. Each has one cell, whose ground tells which tile it is.
class Streaming : public ::testing::Test {
 protected:
  static constexpr size_t kMegabyte = 1'000'000;

  Streaming() {
    MapWriter writer(scratch / "map");
    Tile tile;
    for (int number = 0; number < 70; ++number) {
      const auto ground_m = static_cast<float>(number);
      tile.cells[0] = {.count = 1, .altitude_m = ground_m, .ground_m = ground_m};
      writer.Add({number % 10, number / 10}, tile);
    }
    writer.Commit({32, true}, {});
  }

  static GridIndex CellOf(int east, int north) { return {east * Tile::kSide, north * Tile::kSide}; }

  TileCache Cache(size_t budget_bytes) const {
    return {std::make_shared<Map>(scratch / "map"), MakePlan({}).search, budget_bytes};
  }

  /// East, and a little north, and returns how many tiles it had to wait for after the start.
  uint64_t Drive(size_t budget_bytes) const {
    TileCache cache = Cache(budget_bytes);
    cache.Cover(CellOf(2, 2));
    const uint64_t at_start = cache.misses();
    for (int east = 2; east < 8; ++east) {
      const int north = east < 5 ? 2 : 3;
      cache.Cover(CellOf(east, north));
      cache.ReadAhead(CellOf(east + 2, north + 1));
      EXPECT_LE(cache.bytes(), budget_bytes);
      EXPECT_EQ(cache.GroundAround(CellOf(east + 2, north - 2)), 10 * (north - 2) + east + 2);
      EXPECT_EQ(cache.GroundAround(CellOf(east - 2, north + 2)), 10 * (north + 2) + east - 2);
    }
    return cache.misses() - at_start;
  }

  ScratchFolder scratch;
};

TEST_F(Streaming, EveryTileIsAskedForBeforeItIsNeeded) { EXPECT_EQ(Drive(32 * kMegabyte), 0); }

TEST_F(Streaming, TheLeastBudgetHoldsAndGivesTheSameMap) { EXPECT_GT(Drive(12 * kMegabyte), 0); }

TEST_F(Streaming, ABadTileAheadIsAFaultOnlyOnceItIsNeeded) {
  std::filesystem::remove(scratch / "map" / TilePath({3, 0}));
  TileCache cache = Cache(32 * kMegabyte);
  cache.Cover(CellOf(0, 0));
  cache.ReadAhead(CellOf(1, 0));
  cache.Cover(CellOf(0, 0));
  EXPECT_THAT(ErrorOf([&] { cache.Cover(CellOf(1, 0)); }), ::testing::HasSubstr("3_0.tile"));
}

}  // namespace
}  // namespace wayfix::test
