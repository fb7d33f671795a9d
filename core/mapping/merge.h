#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/mapping/map_writer.h"

namespace wayfix {

/// Joins maps into the one that a single build over all their logs would give, a tile at a time.
/// A map whose sums are not beside it joins only roughly: see TileSums(const Tile&).
class MapMerger {
 public:
  /// With `replaces`, what a map saw well takes the place of what those before it have there.
  /// Throws an Error if a map is damaged, or if two have different grids or the same sweeps.
  explicit MapMerger(const std::vector<std::filesystem::path>& folders, bool replaces = false);

  /// Every tile that any of the maps has, in order.
  std::vector<GridIndex> Tiles() const;
  std::vector<std::filesystem::path> MapsWithoutSums() const;

  /// Writes `tiles` of the joint map, and commits them. The totals go with the
  /// first of Tiles(), so that parts add up. `on_progress` hears the share that is done.
  void Write(const std::vector<GridIndex>& tiles, MapWriter& writer,
             const std::function<void(double)>& on_progress) const;

 private:
  struct Source {
    Map map;
    std::optional<SumsFolder> sums;

    /// Sums may list a tile that the map does not: one with only votes, or only traffic.
    const TileEntries& tiles() const { return sums ? sums->index().tiles : map.tiles(); }
    TileSums Load(GridIndex index) const;
  };

  void WriteTile(GridIndex index, MapWriter& writer) const;

  std::vector<Source> sources_;
  bool replaces_;
  MapTotals totals_;
};

}  // namespace wayfix
