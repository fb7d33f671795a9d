#include "core/lidar/backend/map_window.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace wayfix {

TexelBlock::TexelBlock() {
  std::fill(std::fill_n(slots.begin(), kTexels, Texel().Packed()), slots.end(), kNoGround);
}

MapWindow::MapWindow() : slots_(window::kStorageSize), columns_(window::kColumnSlots) {
  changed_.reserve(Square(window::kSideBlocks));
}

void MapWindow::MoveTo(int east, int north, const BlockSource& source) {
  static const TexelBlock kEmpty;
  constexpr int kReach = window::kSideBlocks / 2;
  // If `source` throws, the window is half written and the next move starts afresh.
  const std::optional<std::array<int, 2>> previous = std::exchange(centre_, std::nullopt);
  changed_.clear();
  for (int y = north - kReach; y <= north + kReach; ++y) {
    for (int x = east - kReach; x <= east + kReach; ++x) {
      const bool present = previous && std::abs(x - (*previous)[0]) <= kReach &&
                           std::abs(y - (*previous)[1]) <= kReach;
      if (present) continue;
      const TexelBlock* block = source(x, y);
      changed_.push_back({static_cast<uint32_t>(x), static_cast<uint32_t>(y)});
      Write(changed_.back(), block != nullptr ? *block : kEmpty);
    }
  }
  centre_ = {east, north};
  corner_ = {static_cast<uint32_t>(east - kReach), static_cast<uint32_t>(north - kReach)};
}

void MapWindow::Write(window::BlockIndex index, const TexelBlock& block) {
  for (int row = 0; row < window::kBlockColumns; ++row) {
    std::copy_n(&block.columns[row * window::kBlockColumns], window::kBlockColumns,
                &columns_[window::ColumnSlot(index, 0, row)]);
  }
  for (int layer = 0; layer < window::kLayers; ++layer) {
    const int level = window::LevelOf(layer);
    const int side = window::kBlockSide >> level;
    for (int row = 0; row < side; ++row) {
      const uint32_t source = TexelBlock::Index(layer, 0, row);
      const uint32_t slot = window::Slot(index, level, 0, row);
      const auto copy_to = [&](uint32_t target, uint32_t count) {
        std::copy_n(&block.slots[source], count, &slots_[target]);
      };
      copy_to(window::LayerStart(layer) + slot, side);
      if (slot < window::RepeatedSlots(level)) {
        copy_to(window::LayerStart(layer) + window::Slots(level) + slot,
                std::min<uint32_t>(side, window::RepeatedSlots(level) - slot));
      }
    }
  }
}

}  // namespace wayfix
