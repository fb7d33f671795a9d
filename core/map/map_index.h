#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/geo/grid.h"
#include "core/map/envelope.h"

namespace wayfix {

/// What an index says of one tile.
struct TileEntry {
  uint32_t occupied_cells = 0;
  uint64_t file_bytes = 0;
  uint32_t file_crc = 0;
  uint32_t surfels = 0;
  /// From the lowest up. An index of sums lists none, and a map's at least one.
  std::vector<RoadLevel> levels;

  /// The level that was seen from nearest to a vehicle's height. The lowest for NaN.
  size_t LevelAt(double height_m) const;
};

using TileEntries = std::map<GridIndex, TileEntry>;

/// What a map was built from.
struct MapTotals {
  uint64_t sweeps = 0;
  uint64_t points = 0;
  std::set<uint64_t> logs;  ///< A fingerprint of the sweeps taken from each.
  /// By how much the sweeps disagreed with the map, if that was beyond the build's limit.
  uint32_t disagreement_mm = 0;
};

/// How far an unfinished build has come.
struct Bookmark {
  std::string job;  ///< Tells this build from any other.
  uint64_t logs_done = 0;
  uint64_t sweeps_done = 0;  ///< Of the next log.
};

/// The index of a map, or of its sums.
struct MapIndex {
  Grid grid{1, true};
  TileEntries tiles;
  MapTotals totals;
  uint32_t map_crc = 0;  ///< In finished sums: the checksum of their map's index file.
  Bookmark bookmark;     ///< In unfinished sums.
};

/// An index as it was found on disk.
struct StoredIndex : MapIndex {
  uint32_t format_version = 0;
  uint32_t file_crc = 0;
};

/// Throws an Error that names the file if it is missing or damaged, or lists no tile.
StoredIndex ReadMapIndex(const std::filesystem::path& path);

/// Returns the file's checksum.
uint32_t WriteMapIndex(const std::filesystem::path& path, const MapIndex& index);

/// A tile's whole file. Throws an Error that names it unless it is the one that `entry` describes.
std::string ReadListedFile(const std::filesystem::path& path, const MapFileKind& kind,
                           const TileEntry& entry);

}  // namespace wayfix
