#pragma once

#include <vector>

#include "core/lidar/backend/map_window.h"
#include "core/lidar/backend/plan.h"
#include "core/map/tile.h"

namespace wayfix {

/// A tile as the matcher reads it: its blocks, in rows that run northward.
std::vector<TexelBlock> ToTexelBlocks(const Tile& tile, const SearchSettings& search);

}  // namespace wayfix
