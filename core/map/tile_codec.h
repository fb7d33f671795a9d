#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/map/tile.h"

namespace wayfix {

/// One level of a tile as pieces of a serialized v1::PackedTile, rounded as tile_levels.h says.
std::vector<std::string> EncodeTile(const Tile& tile);

/// These throw an Error if the bytes are no tile, or lack the level. The last reads a
/// v1::TileCells.
Tile DecodeTile(std::string_view bytes, size_t level = 0);
std::vector<Surfel> DecodeSurfels(std::string_view bytes, size_t level);
Tile DecodeTileVersion1(std::string_view bytes);

}  // namespace wayfix
