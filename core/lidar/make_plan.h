#pragma once

#include "core/lidar/backend/plan.h"
#include "core/lidar/options.h"

namespace wayfix {

/// Spells the options out as the steps and numbers that a back end works with.
Plan MakePlan(const MatcherOptions& options);

}  // namespace wayfix
