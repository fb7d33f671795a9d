#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "core/lidar/backend/window_layout.h"

namespace wayfix {

/// One block of the map in every layer, each in rows that run northward. It starts out empty.
struct TexelBlock {
  static constexpr uint32_t kFirstLevelSize = window::kBlockSide * window::kBlockSide;
  static constexpr uint32_t kTexels = window::PyramidStart(kFirstLevelSize, window::kLevels);
  static constexpr uint32_t kSize = kTexels + (kFirstLevelSize >> (2 * window::kGroundLevel));

  static constexpr uint32_t Index(int layer, int column, int row) {
    return window::PyramidStart(kFirstLevelSize, layer) +
           row * (window::kBlockSide >> window::LevelOf(layer)) + column;
  }

  TexelBlock();

  /// As in window::View, so that a row is a plain copy.
  std::array<uint16_t, kSize> slots;
  std::array<SurfelColumn, Square(window::kBlockColumns)> columns = {};
};

/// Keeps the map around the vehicle in the layout of window_layout.h.
class MapWindow {
 public:
  /// Gives a block by its place east and north of the grid's origin, or null where there is none.
  using BlockSource = std::function<const TexelBlock*(int east, int north)>;

  MapWindow();

  /// Centres the window on a block, and fetches only the blocks that enter it.
  void MoveTo(int east, int north, const BlockSource& source);

  /// Makes the next move fetch every block, as a new back end needs.
  void Invalidate() { centre_.reset(); }

  /// The south-west block.
  window::BlockIndex corner() const { return corner_; }
  /// Its changed blocks are those of the latest move.
  window::View view() const { return {slots_.data(), &changed_, columns_.data()}; }

 private:
  void Write(window::BlockIndex index, const TexelBlock& block);

  std::vector<uint16_t> slots_;
  std::vector<SurfelColumn> columns_;
  std::vector<window::BlockIndex> changed_;
  std::optional<std::array<int, 2>> centre_;
  window::BlockIndex corner_ = {};
};

}  // namespace wayfix
