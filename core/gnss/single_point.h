#pragma once

#include <optional>

#include "core/gnss/rtk_solution.h"
#include "core/gnss/sky.h"

namespace wayfix::gnss {

/// The position from the rover's pseudoranges alone, with a clock for each system, and the
/// velocity from its Dopplers. `start_ecef_m` only saves iterations, and may be zero.
/// The quality is kSingle or kNone.
RtkSolution SolveSinglePoint(GpsTime time, const Sky& sky,
                             const std::optional<Klobuchar>& ionosphere,
                             const Eigen::Vector3d& start_ecef_m, const RtkOptions& options);

}  // namespace wayfix::gnss
