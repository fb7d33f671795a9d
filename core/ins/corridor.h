#pragma once

#include "core/ins/observation.h"

namespace wayfix::ins {

/// Makes a pose observation say nothing along a horizontal direction in which its standard
/// deviation is over `blind_sigma_m`, as in a featureless tunnel. There the match only repeats its
/// prior. The direction itself may be wrong by `axis_tolerance_rad`.
Observation WithoutBlindDirections(Observation observation, const FilterState& state,
                                   double blind_sigma_m, double axis_tolerance_rad);

}  // namespace wayfix::ins
