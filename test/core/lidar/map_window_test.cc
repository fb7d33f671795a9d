#include "core/lidar/backend/map_window.h"

#include <gtest/gtest.h>

#include <array>

namespace wayfix::test {
namespace {

/// A value that tells a cell of any layer from its neighbours.
uint16_t Signature(int layer, int east, int north) {
  return static_cast<uint16_t>(7919 * layer + 31 * east + 1009 * north);
}

class SignedWorld {
 public:
  const TexelBlock* operator()(int east, int north) {
    for (int layer = 0; layer < window::kLayers; ++layer) {
      const int side = window::kBlockSide >> window::LevelOf(layer);
      for (int cell = 0; cell < side * side; ++cell) {
        block_.slots[TexelBlock::Index(layer, cell % side, cell / side)] =
            Signature(layer, east * side + cell % side, north * side + cell / side);
      }
    }
    return &block_;
  }

 private:
  TexelBlock block_;
};

/// Reads as the kernels do: from one slot, a whole patch by plain offsets.
int CountWrongCells(const MapWindow& map, int layer, int patch) {
  const int level = window::LevelOf(layer);
  const int side = window::kBlockSide >> level;
  const int corner_east = static_cast<int>(map.corner().east) * side;
  const int corner_north = static_cast<int>(map.corner().north) * side;
  int wrong = 0;
  for (int row = 0; row + patch <= window::Side(level); ++row) {
    for (int column = row % 13; column + patch <= window::Side(level); column += 13) {
      const uint32_t first =
          window::LayerStart(layer) + window::Slot(map.corner(), level, column, row);
      for (const int step : {0, patch - 1}) {
        const uint16_t found = map.view().slots[first + step * (window::Pitch(level) + 1)];
        const uint16_t wanted =
            Signature(layer, corner_east + column + step, corner_north + row + step);
        wrong += found != wanted ? 1 : 0;
      }
    }
  }
  return wrong;
}

TEST(MapWindow, HoldsTheWorldAfterAnyMoveAndFetchesOnlyWhatEnters) {
  struct Move {
    int east;
    int north;
    size_t blocks;
  };
  MapWindow map;
  for (const Move& move : {Move{3, -2, 961}, Move{3, -2, 0}, Move{4, -2, 31}, Move{3, -1, 61},
                           Move{-20, 9, 961 - 8 * 21}, Move{9000, 7000, 961}}) {
    map.MoveTo(move.east, move.north, SignedWorld());
    EXPECT_EQ(map.view().changed->size(), move.blocks);
    EXPECT_EQ(CountWrongCells(map, 0, window::kMaxSearchSide), 0);
    for (int layer = 1; layer < window::kLayers; ++layer) {
      EXPECT_EQ(CountWrongCells(map, layer, 2), 0) << layer;
    }
  }
}

}  // namespace
}  // namespace wayfix::test
