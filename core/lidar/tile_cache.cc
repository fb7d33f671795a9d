#include "wayfix/lidar/tile_cache.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "wayfix/base/error.h"
#include "wayfix/lidar/tile_texels.h"

namespace wayfix {
namespace {

constexpr int kBlocksPerTileBits = Tile::kSideBits - window::kBlockBits;
constexpr int kBlocksPerTile = 1 << kBlocksPerTileBits;

constexpr int kPatchesPerTile = Tile::kSide / Overview::kCellsPerPatch;

int PatchOfCell(int offset) {
  return offset / Tile::kSide / Overview::kCellsPerPatch * kPatchesPerTile +
         offset % Tile::kSide / Overview::kCellsPerPatch;
}

}  // namespace

TileCache::TileCache(std::shared_ptr<const Map> map, const SearchSettings& search)
    : map_(std::move(map)), search_(search) {}

void TileCache::Cover(GridIndex cell) {
  constexpr int kLoadedReach = 2;
  static_assert(2 * kLoadedReach * kBlocksPerTile + 1 >= window::kSideBlocks);
  const GridIndex centre = Tile::Holding(cell);
  // One more ring is kept, so that driving along a tile's border loads nothing twice.
  const auto is_far = [&](GridIndex tile) {
    return std::max(std::abs(tile.east - centre.east), std::abs(tile.north - centre.north)) >
           kLoadedReach + 1;
  };
  std::erase_if(entries_, [&](const auto& entry) { return is_far(entry.first); });
  std::erase_if(bad_, is_far);
  for (int north = centre.north - kLoadedReach; north <= centre.north + kLoadedReach; ++north) {
    for (int east = centre.east - kLoadedReach; east <= centre.east + kLoadedReach; ++east) {
      if (entries_.contains({east, north})) continue;
      if (const std::optional<Tile> tile = Load({east, north})) {
        entries_.emplace(GridIndex{east, north}, Convert(*tile));
      }
    }
  }
}

std::optional<Tile> TileCache::Load(GridIndex index) {
  if (bad_.contains(index)) return std::nullopt;
  try {
    return map_->Load(index);
  } catch (const Error& error) {
    if (!report_) throw;
    bad_.insert(index);
    report_(error.what());
    return std::nullopt;
  }
}

TileCache::Entry TileCache::Convert(const Tile& tile) const {
  Entry entry;
  entry.blocks = ToTexelBlocks(tile, search_);
  entry.ground_m.resize(Tile::kCells);
  entry.patches.resize(Square(kPatchesPerTile));
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Cell& cell = tile.cells[offset];
    entry.ground_m[offset] = cell.ground_m;
    if (cell.count > 0) entry.patches[PatchOfCell(offset)].Add(cell.intensity, cell.altitude_m);
  }
  return entry;
}

const TexelBlock* TileCache::Block(GridIndex block) const {
  const auto entry =
      entries_.find({block.east >> kBlocksPerTileBits, block.north >> kBlocksPerTileBits});
  if (entry == entries_.end()) return nullptr;
  constexpr int kMask = kBlocksPerTile - 1;
  return &entry->second.blocks[(block.north & kMask) * kBlocksPerTile + (block.east & kMask)];
}

Overview TileCache::OverviewAround(GridIndex cell) const {
  Overview overview(64);
  for (int north = -overview.reach(); north < overview.reach(); ++north) {
    for (int east = -overview.reach(); east < overview.reach(); ++east) {
      const GridIndex first{cell.east + east * Overview::kCellsPerPatch,
                            cell.north + north * Overview::kCellsPerPatch};
      const auto entry = entries_.find(Tile::Holding(first));
      if (entry == entries_.end()) continue;
      overview.At(east, north) = entry->second.patches[PatchOfCell(Tile::Offset(first))];
    }
  }
  overview.MeasureDetail();
  return overview;
}

std::optional<double> TileCache::GroundAround(GridIndex cell) const {
  constexpr int kReach = 4;
  std::array<float, Square(2 * kReach + 1)> found_m;
  size_t count = 0;
  for (int north = cell.north - kReach; north <= cell.north + kReach; ++north) {
    for (int east = cell.east - kReach; east <= cell.east + kReach; ++east) {
      const auto entry = entries_.find(Tile::Holding({east, north}));
      if (entry == entries_.end()) continue;
      const float ground_m = entry->second.ground_m[Tile::Offset({east, north})];
      if (!std::isnan(ground_m)) found_m[count++] = ground_m;
    }
  }
  if (count == 0) return std::nullopt;
  std::nth_element(found_m.begin(), found_m.begin() + count / 2, found_m.begin() + count);
  return found_m[count / 2];
}

}  // namespace wayfix
