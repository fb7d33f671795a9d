#pragma once

#include <filesystem>
#include <string>

#include "core/map/map.h"

// Writes map format version 1, which keeps every cell to the centimetre.

namespace wayfix::test {

/// A serialized v1::TileCells.
std::string EncodeTileVersion1(const Tile& tile);

/// Writes the cells of a map's sums to a new folder, without version 2's rounding.
void WriteUnrounded(const Map& map, const std::filesystem::path& folder);

}  // namespace wayfix::test
