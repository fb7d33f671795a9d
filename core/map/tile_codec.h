#pragma once

#include <string>
#include <string_view>

#include "wayfix/map/tile.h"

namespace wayfix {

/// A tile as a serialized v1::TileCells. Altitudes are rounded to centimetres.
std::string EncodeTile(const Tile& tile);

/// Throws an Error if the bytes are no tile.
Tile DecodeTile(std::string_view bytes);

}  // namespace wayfix
