#include "core/lidar/tile_cache.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/lidar/tile_texels.h"

namespace wayfix {
namespace {

constexpr int kBlocksPerTileBits = Tile::kSideBits - window::kBlockBits;
constexpr int kBlocksPerTile = 1 << kBlocksPerTileBits;

constexpr int kPatchesPerTile = Tile::kSide / Overview::kCellsPerPatch;
constexpr size_t kEntryBytes = Square(kBlocksPerTile) * sizeof(TexelBlock) +
                               Tile::kCells * sizeof(int16_t) +
                               Square(kPatchesPerTile) * sizeof(Overview::Patch);

constexpr int16_t kGroundUnknown = INT16_MIN;

/// In tiles from the vehicle's own.
constexpr int kLoadedReach = 2;
constexpr int kMaxLead = 2;
static_assert(2 * kLoadedReach * kBlocksPerTile + 1 >= window::kSideBlocks);

/// What is within `reach` of any way from one tile to the other.
TileBounds Surrounding(GridIndex from, GridIndex to, int reach) {
  return {{std::min(from.east, to.east) - reach, std::min(from.north, to.north) - reach},
          {std::max(from.east, to.east) + reach, std::max(from.north, to.north) + reach}};
}

template <typename Visitor>
void ForEachTile(const TileBounds& bounds, const Visitor& visit) {
  for (int north = bounds.low.north; north <= bounds.high.north; ++north) {
    for (int east = bounds.low.east; east <= bounds.high.east; ++east) visit({east, north});
  }
}

template <typename Tiles>
bool DropOneOutside(const TileBounds& kept, Tiles& tiles) {
  const auto spare =
      std::ranges::find_if(tiles, [&](const auto& tile) { return !kept.Holds(tile.first); });
  if (spare == tiles.end()) return false;
  tiles.erase(spare);
  return true;
}

}  // namespace

TileCache::TileCache(std::shared_ptr<const Map> map, const SearchSettings& search,
                     size_t budget_bytes)
    : map_(std::move(map)),
      search_(search),
      budget_bytes_(budget_bytes),
      typical_doubt_(map_->TypicalDoubt()) {}

bool TileCache::FollowHeight(double height_m) {
  // Half-way up a ramp, noise in the height must not change the level at each sweep.
  constexpr double kPlayM = 0.2;
  height_m_ = std::isnan(height_m_) ? height_m
                                    : std::clamp(height_m_, height_m - kPlayM, height_m + kPlayM);
  return std::erase_if(entries_, [this](const auto& entry) {
           return entry.second.level != LevelOf(entry.first);
         }) > 0;
}

std::vector<double> TileCache::LevelHeightsAround(GridIndex cell) const {
  const std::vector<RoadLevel>* most = nullptr;
  const auto consider = [&](GridIndex index) {
    const auto tile = map_->tiles().find(index);
    if (tile == map_->tiles().end()) return;
    if (tile->second.levels.size() > (most != nullptr ? most->size() : 1)) {
      most = &tile->second.levels;
    }
  };
  consider(Tile::Holding(cell));
  ForEachTile(Surrounding(Tile::Holding(cell), Tile::Holding(cell), 1), consider);
  std::vector<double> heights_m;
  if (most == nullptr) return heights_m;
  for (const RoadLevel& level : *most)
    heights_m.push_back((level.lowest_m + level.highest_m) / 2.0);
  return heights_m;
}

MapDoubt TileCache::Doubt() const {
  return map_->tiles().contains(centre_) ? map_->DoubtOf(centre_, LevelOf(centre_))
                                         : typical_doubt_;
}

void TileCache::Cover(GridIndex cell, const std::function<void()>& pause) {
  centre_ = Tile::Holding(cell);
  // One more ring is kept, so that driving along a tile's border loads nothing twice.
  const TileBounds near = Surrounding(centre_, centre_, kLoadedReach + 1);
  const TileBounds in_lead = Surrounding(centre_, centre_, kLoadedReach + kMaxLead);
  std::erase_if(entries_, [&](const auto& entry) { return !near.Holds(entry.first); });
  std::erase_if(bad_, [&](GridIndex index) { return !near.Holds(index); });
  std::erase_if(ahead_, [&](const auto& entry) { return !in_lead.Holds(entry.first); });
  ForEachTile(Surrounding(centre_, centre_, kLoadedReach), [&](GridIndex index) {
    if (!Lacks(index)) return;
    if (pause) pause();
    Load(index);
  });
}

bool TileCache::Lacks(GridIndex index) const {
  return !entries_.contains(index) && map_->tiles().contains(index) && !bad_.contains(index);
}

void TileCache::Load(GridIndex index) {
  try {
    if (auto coming = ahead_.extract(index)) {
      if (Entry entry = coming.mapped().get(); entry.level == LevelOf(index)) {
        entries_.emplace(index, std::move(entry));
        return;
      }
    }
    ++misses_;
    MakeRoom(Surrounding(centre_, centre_, kLoadedReach));
    entries_.emplace(index, Read(*map_, index, LevelOf(index), search_));
  } catch (const Error& error) {
    if (!report_) throw;
    bad_.insert(index);
    report_(error.what());
  }
}

void TileCache::ReadAhead(GridIndex cell) {
  const GridIndex goal = Tile::Holding(cell);
  std::vector<std::packaged_task<Entry()>> tasks;
  for (int lead = 1; lead <= kMaxLead; ++lead) {
    const auto toward = [](int from, int to, int steps) {
      return std::clamp(to, from - steps, from + steps);
    };
    const auto needed_within = [&](int steps) {
      return Surrounding(
          centre_,
          {toward(centre_.east, goal.east, steps), toward(centre_.north, goal.north, steps)},
          kLoadedReach);
    };
    ForEachTile(needed_within(lead), [&](GridIndex index) {
      if (!Lacks(index) || ahead_.contains(index) || !MakeRoom(needed_within(kMaxLead))) return;
      tasks.emplace_back([map = map_, index, level = LevelOf(index), search = search_] {
        return Read(*map, index, level, search);
      });
      ahead_.emplace(index, tasks.back().get_future());
    });
  }
  if (tasks.empty()) return;
  // Each batch waits for the one before, so that one tile at a time is being unpacked.
  reader_ = std::async(std::launch::async,
                       [before = std::move(reader_), batch = std::move(tasks)]() mutable {
                         before = {};
                         for (auto& task : batch) std::exchange(task, {})();
                       });
}

size_t TileCache::bytes() const { return (entries_.size() + ahead_.size()) * kEntryBytes; }

bool TileCache::MakeRoom(const TileBounds& kept) {
  return bytes() + kEntryBytes <= budget_bytes_ || DropOneOutside(kept, entries_) ||
         DropOneOutside(kept, ahead_);
}

TileCache::Entry TileCache::Read(const Map& map, GridIndex index, size_t level,
                                 const SearchSettings& search) {
  const Tile tile = map.Load(index, level).value();
  Entry entry{.level = level};
  entry.blocks = ToTexelBlocks(tile, search);
  entry.ground_cm.assign(Tile::kCells, kGroundUnknown);
  const auto grounded = std::ranges::find_if(tile.cells, &Cell::has_ground);
  if (grounded != tile.cells.end()) entry.base_m = std::round(grounded->ground_m);
  entry.patches.resize(Square(kPatchesPerTile));
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Cell& cell = tile.cells[offset];
    if (const double over_cm = 100 * (cell.ground_m - entry.base_m);
        std::abs(over_cm) < INT16_MAX) {
      entry.ground_cm[offset] = static_cast<int16_t>(std::lround(over_cm));
    }
    if (cell.count == 0) continue;
    entry.patches[Tile::Patch(offset, Overview::kCellsPerPatch)].Add(cell.intensity,
                                                                     cell.altitude_m);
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
      overview.At(east, north) =
          entry->second.patches[Tile::Patch(Tile::Offset(first), Overview::kCellsPerPatch)];
    }
  }
  overview.MeasureDetail();
  return overview;
}

std::optional<double> TileCache::GroundAround(GridIndex cell) const {
  constexpr int kReach = 4;
  std::array<double, Square(2 * kReach + 1)> found_m;
  size_t count = 0;
  for (int north = cell.north - kReach; north <= cell.north + kReach; ++north) {
    for (int east = cell.east - kReach; east <= cell.east + kReach; ++east) {
      const auto entry = entries_.find(Tile::Holding({east, north}));
      if (entry == entries_.end()) continue;
      const int16_t ground_cm = entry->second.ground_cm[Tile::Offset({east, north})];
      if (ground_cm != kGroundUnknown) found_m[count++] = entry->second.base_m + ground_cm / 100.0;
    }
  }
  if (count == 0) return std::nullopt;
  std::nth_element(found_m.begin(), found_m.begin() + count / 2, found_m.begin() + count);
  return found_m[count / 2];
}

}  // namespace wayfix
