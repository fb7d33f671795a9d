#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "wayfix/backend/map_window.h"
#include "wayfix/backend/plan.h"
#include "wayfix/lidar/overview.h"
#include "wayfix/map/map.h"

namespace wayfix {

/// The tiles near the vehicle, turned into texels. It holds at most 49 tiles of 0.5 MB.
class TileCache {
 public:
  TileCache(std::shared_ptr<const Map> map, const SearchSettings& search);

  /// Loads the tiles that a window around `cell` touches, and drops those far from it. Throws an
  /// Error if a tile is missing or damaged.
  void Cover(GridIndex cell);

  /// From now on such a tile counts as unmapped, and `report` gets the Error's message. The tile is
  /// tried again only after the vehicle has left it behind.
  void SkipBadTiles(std::function<void(const std::string&)> report) { report_ = std::move(report); }

  /// Null if the block is not in a loaded tile.
  const TexelBlock* Block(GridIndex block) const;

  /// The median ground altitude within half a metre of `cell`, if the map has any there.
  std::optional<double> GroundAround(GridIndex cell) const;

  /// The loaded map within 64 m of `cell`, which is at a whole metre.
  Overview OverviewAround(GridIndex cell) const;

 private:
  struct Entry {
    std::vector<TexelBlock> blocks;
    std::vector<float> ground_m;
    std::vector<Overview::Patch> patches;
  };

  std::optional<Tile> Load(GridIndex index);
  Entry Convert(const Tile& tile) const;

  std::shared_ptr<const Map> map_;
  SearchSettings search_;
  std::map<GridIndex, Entry> entries_;
  std::function<void(const std::string&)> report_;
  std::set<GridIndex> bad_;
};

}  // namespace wayfix
