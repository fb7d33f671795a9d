#pragma once

#include <cstdint>
#include <vector>

#include "core/lidar/backend/surfel_column.h"
#include "core/lidar/backend/texel.h"

// The map window is the 124 m square of map around the vehicle, at four levels of detail. Each
// level halves the one before. Window coordinates count a level's cells east and north from the
// window's south-west corner. A fifth layer holds the ground's altitude, in cells of half a metre.
//
// Storage is a helix: a world cell lives at (north * pitch + east) modulo the level's size. A cell
// thus keeps its slot while the window moves, and only the blocks that enter are written. The
// first slots are repeated after the last, so that a search reads plain rows with no wrapping.

namespace wayfix::window {

constexpr int kLevels = 4;
constexpr int kGroundLayer = kLevels;
constexpr int kGroundLevel = 2;
constexpr int kLayers = kLevels + 1;
constexpr int kBlockBits = 5;
constexpr int kBlockSide = 1 << kBlockBits;  ///< The window moves by whole blocks.
constexpr int kSideBlocks = 31;
constexpr int kSide = kSideBlocks * kBlockSide;
/// No power of two, so that the rows of a search fall into different cache sets.
constexpr int kPitch = 1056;
constexpr uint32_t kSlots = 1U << 20;
static_assert(kSide * kPitch <= kSlots && kPitch % kBlockSide == 0);

/// The widest search, in cells along a side.
constexpr int kMaxSearchSide = 101;
/// Covers the widest search, and the spare rows and lanes that vector code reads past it.
constexpr uint32_t kRepeatedSlots = (kMaxSearchSide + 11) * kPitch;

/// A layer's level of detail.
WAYFIX_HOST_DEVICE constexpr int LevelOf(int layer) {
  return layer == kGroundLayer ? kGroundLevel : layer;
}
WAYFIX_HOST_DEVICE constexpr int Side(int level) { return kSide >> level; }
WAYFIX_HOST_DEVICE constexpr int Pitch(int level) { return kPitch >> level; }
WAYFIX_HOST_DEVICE constexpr uint32_t Slots(int level) { return kSlots >> (2 * level); }
WAYFIX_HOST_DEVICE constexpr uint32_t RepeatedSlots(int level) {
  return kRepeatedSlots >> (2 * level);
}

/// Where a layer begins when layers follow each other and the first takes `first_size`.
WAYFIX_HOST_DEVICE constexpr uint32_t PyramidStart(uint32_t first_size, int layer) {
  return (first_size - (first_size >> (2 * layer))) / 3 * 4;
}
WAYFIX_HOST_DEVICE constexpr uint32_t LayerStart(int layer) {
  return PyramidStart(kSlots + kRepeatedSlots, layer);
}
constexpr uint32_t kStorageSize =
    LayerStart(kGroundLayer) + Slots(kGroundLevel) + RepeatedSlots(kGroundLevel);

/// A block, counted from the grid's origin. Unsigned, so that negative numbers wrap as slots do.
struct BlockIndex {
  uint32_t east;
  uint32_t north;
};

/// The slot within its level of the cell `column` east and `row` north of a block's corner.
WAYFIX_HOST_DEVICE constexpr uint32_t Slot(BlockIndex corner, int level, int column, int row) {
  const uint32_t east = (corner.east << (kBlockBits - level)) + column;
  const uint32_t north = (corner.north << (kBlockBits - level)) + row;
  return (north * Pitch(level) + east) & (Slots(level) - 1);
}

// The structure lies in columns of 1 m, in a square that wraps around along both axes.
constexpr int kColumnLevel = 3;
constexpr int kBlockColumns = kBlockSide >> kColumnLevel;
constexpr uint32_t kColumnPitch = 128;
constexpr uint32_t kColumnSlots = kColumnPitch * kColumnPitch;
static_assert(Side(kColumnLevel) <= kColumnPitch &&
              (1 << kColumnLevel) * kCellSizeM == kVoxelSizeM);

WAYFIX_HOST_DEVICE constexpr uint32_t ColumnSlot(BlockIndex corner, int column, int row) {
  return (corner.north * kBlockColumns + row) % kColumnPitch * kColumnPitch +
         (corner.east * kBlockColumns + column) % kColumnPitch;
}

/// The window in host memory.
struct View {
  /// Packed texels, and then the ground.
  const uint16_t* slots;
  /// The blocks written since the back end last saw the window.
  const std::vector<BlockIndex>* changed;
  const SurfelColumn* columns = nullptr;

  Texel TexelAt(uint32_t index) const { return Texel::Unpacked(slots[index]); }
  uint16_t GroundAt(uint32_t index) const { return slots[index]; }
};

}  // namespace wayfix::window
