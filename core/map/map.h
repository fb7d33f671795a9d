#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "wayfix/geo/grid.h"
#include "wayfix/map/tile.h"

namespace wayfix {

/// What a map's index says of one tile.
struct TileEntry {
  uint32_t occupied_cells = 0;
  uint64_t file_bytes = 0;
  uint32_t file_crc = 0;
};

using TileEntries = std::map<GridIndex, TileEntry>;

/// The tiles from `low` to `high`, both included.
struct TileBounds {
  GridIndex low;
  GridIndex high;
};

/// A map on disk. Opening it reads the index alone. Safe to share between threads.
class Map {
 public:
  /// Throws an Error if the folder is no map, or its index is damaged.
  explicit Map(std::filesystem::path folder);

  /// Nothing where the map has no tile. Throws an Error if the tile's file is missing or damaged.
  std::optional<Tile> Load(GridIndex index) const;

  const Grid& grid() const { return grid_; }
  const TileEntries& tiles() const { return tiles_; }  ///< Never empty.
  TileBounds bounds() const;
  uint64_t sweeps() const { return sweeps_; }
  uint64_t points() const { return points_; }

 private:
  void ReadIndex(std::string_view file);

  std::filesystem::path folder_;
  Grid grid_{1, true};
  TileEntries tiles_;
  uint64_t sweeps_ = 0;
  uint64_t points_ = 0;
};

}  // namespace wayfix
