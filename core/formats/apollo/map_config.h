#pragma once

#include <string_view>

#include "core/map/tile.h"

namespace wayfix::apollo {

/// What the config.xml of Apollo's map says, in this project's tiles.
struct MapConfig {
  /// Which of the map's resolutions has this project's cells.
  int resolution_id = 0;
  /// The tile at the south-west corner of node 0, 0.
  GridIndex origin;
  /// A node's size in tiles.
  GridIndex node_tiles;
  bool compressed = true;
};

/// Throws an Error unless the text is of a lossy map whose nodes divide into this project's tiles.
MapConfig ParseMapConfig(std::string_view text);

}  // namespace wayfix::apollo
