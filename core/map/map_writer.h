#pragma once

#include <filesystem>

#include "wayfix/base/file.h"
#include "wayfix/map/map.h"

namespace wayfix {

/// Writes a map that appears under its name, whole, at Commit().
class MapWriter {
 public:
  /// Throws an Error if `folder` cannot be written, or holds anything but a map.
  explicit MapWriter(const std::filesystem::path& folder);

  void Add(GridIndex index, const Tile& tile);

  /// `sweeps` and `points` say what the map was built from.
  void Commit(const Grid& grid, uint64_t sweeps, uint64_t points);

 private:
  OutputFolder output_;
  TileEntries tiles_;
};

}  // namespace wayfix
