#pragma once

#include <span>
#include <vector>

#include "core/map/options.h"
#include "core/map/sweep/deskew.h"

namespace wayfix {

/// The height of each of one sweep's kept points over the ground: the highest surface that stays
/// under the points and is nowhere steeper than `max_slope` against the body's plane. It passes
/// under cars and walls, and needs no mounting height. A thinned cloud has too few points to
/// outvote its strays, so there only those `on_floor` count.
std::vector<float> HeightsOverGround(std::span<const LocalPoint> points, const Deskew& deskew,
                                     const GroundOptions& options,
                                     const std::vector<bool>* on_floor = nullptr);

}  // namespace wayfix
