#pragma once

#include <filesystem>
#include <optional>

#include "core/map/map_index.h"

namespace wayfix {

/// The tiles from `low` to `high`, both included.
struct TileBounds {
  GridIndex low;
  GridIndex high;

  bool Holds(GridIndex tile) const {
    return tile.east >= low.east && tile.east <= high.east && tile.north >= low.north &&
           tile.north <= high.north;
  }
};

/// A map on disk. Opening it reads the index alone. Safe to share between threads.
class Map {
 public:
  /// Throws an Error if the folder is no map, or its index is damaged.
  explicit Map(std::filesystem::path folder);

  /// Nothing where the map has no tile. Throws an Error if the tile's file is missing or damaged.
  std::optional<Tile> Load(GridIndex index, size_t level = 0) const;
  /// The same for the structure alone, which is far quicker.
  std::vector<Surfel> LoadSurfels(GridIndex index, size_t level) const;

  /// Of a level that the map has.
  MapDoubt DoubtOf(GridIndex index, size_t level) const;
  /// The mean over its cells.
  MapDoubt TypicalDoubt() const;

  const std::filesystem::path& folder() const { return folder_; }
  const StoredIndex& index() const { return index_; }
  const Grid& grid() const { return index_.grid; }
  const TileEntries& tiles() const { return index_.tiles; }  ///< Never empty.
  TileBounds bounds() const;
  uint64_t sweeps() const { return index_.totals.sweeps; }
  uint64_t points() const { return index_.totals.points; }

 private:
  template <typename Decoder>
  auto Decode(GridIndex index, const Decoder& decode) const;

  std::filesystem::path folder_;
  StoredIndex index_;
};

}  // namespace wayfix
