#pragma once

#include <functional>
#include <future>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "core/lidar/backend/map_window.h"
#include "core/lidar/backend/plan.h"
#include "core/lidar/overview.h"
#include "core/map/map.h"

namespace wayfix {

/// The tiles near the vehicle and ahead of it, turned into texels. What it answers does not depend
/// on what it has read ahead. One thread at a time may use it.
class TileCache {
 public:
  /// The 25 tiles around the vehicle are held whatever the budget.
  TileCache(std::shared_ptr<const Map> map, const SearchSettings& search, size_t budget_bytes);

  /// Loads the tiles that a window around `cell` touches, and drops those far from it. Throws an
  /// Error if a tile is missing or damaged. It calls `pause` before it reads each.
  void Cover(GridIndex cell, const std::function<void()>& pause = nullptr);

  /// Where a place has several levels, takes from now on the one for a vehicle at this height.
  /// Tells whether a tile was dropped for it, which the next Cover() reads again.
  bool FollowHeight(double height_m);

  /// The heights of vehicles on the levels within a tile of `cell`. Empty if each has one level.
  std::vector<double> LevelHeightsAround(GridIndex cell) const;

  /// Of the covered tile, or of the map as a whole if it has none there.
  MapDoubt Doubt() const;

  /// Starts to read, on another thread, what is needed on the way from the covered cell to `cell`,
  /// up to 64 m on and within the budget. A bad tile is an Error only once it is covered.
  void ReadAhead(GridIndex cell);

  /// From now on such a tile counts as unmapped, and `report` gets the Error's message. The tile is
  /// tried again only after the vehicle has left it behind.
  void SkipBadTiles(std::function<void(const std::string&)> report) { report_ = std::move(report); }

  /// Null if the block is not in a loaded tile.
  const TexelBlock* Block(GridIndex block) const;

  /// The median ground altitude within half a metre of `cell`, if the map has any there.
  std::optional<double> GroundAround(GridIndex cell) const;

  /// The loaded map within 64 m of `cell`, which is at a whole metre.
  Overview OverviewAround(GridIndex cell) const;

  /// Of the tiles that are held or on their way.
  size_t bytes() const;
  /// How many tiles Cover() had to read itself.
  uint64_t misses() const { return misses_; }

 private:
  struct Entry {
    std::vector<TexelBlock> blocks;
    /// Of each cell, in whole centimetres over the base.
    std::vector<int16_t> ground_cm;
    double base_m = 0;
    std::vector<Overview::Patch> patches;
    size_t level = 0;
  };

  static Entry Read(const Map& map, GridIndex index, size_t level, const SearchSettings& search);
  size_t LevelOf(GridIndex index) const { return map_->tiles().at(index).LevelAt(height_m_); }
  bool Lacks(GridIndex index) const;
  void Load(GridIndex index);
  /// Drops one tile from outside `kept` if the budget is full. Tells whether another now fits.
  bool MakeRoom(const TileBounds& kept);

  std::shared_ptr<const Map> map_;
  SearchSettings search_;
  size_t budget_bytes_;
  MapDoubt typical_doubt_;
  GridIndex centre_;
  double height_m_ = NAN;
  std::map<GridIndex, Entry> entries_;
  std::map<GridIndex, std::future<Entry>> ahead_;
  std::future<void> reader_;
  std::function<void(const std::string&)> report_;
  std::set<GridIndex> bad_;
  uint64_t misses_ = 0;
};

}  // namespace wayfix
