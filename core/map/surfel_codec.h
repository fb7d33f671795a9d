#pragma once

#include <string>
#include <vector>

#include "core/map/tile.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix {

/// A tile's surfels as pieces of a serialized v1::PackedTile. Centres are rounded to 1/64 m on the
/// level and to 1 cm in height, axes to about a degree, and sigmas to half an octave.
std::vector<std::string> PackSurfels(const std::vector<Surfel>& surfels);

/// Throws an Error if the columns are damaged.
std::vector<Surfel> UnpackSurfels(const v1::PackedTile& message);

}  // namespace wayfix
