#pragma once

#include <vector>

#include "wayfix/backend/map_window.h"
#include "wayfix/backend/plan.h"
#include "wayfix/map/tile.h"

namespace wayfix {

/// A tile as the matcher reads it: its blocks, in rows that run northward.
std::vector<TexelBlock> ToTexelBlocks(const Tile& tile, const SearchSettings& search);

}  // namespace wayfix
