#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/map/tile.h"

namespace wayfix {

/// A tile as pieces of a serialized v1::PackedTile, rounded as tile_levels.h says.
std::vector<std::string> EncodeTile(const Tile& tile);

/// Both throw an Error if the bytes are no tile. The second reads a v1::TileCells.
Tile DecodeTile(std::string_view bytes);
Tile DecodeTileVersion1(std::string_view bytes);

}  // namespace wayfix
