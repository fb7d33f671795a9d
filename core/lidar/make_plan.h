#pragma once

#include "wayfix/backend/plan.h"
#include "wayfix/lidar/options.h"

namespace wayfix {

/// Spells the options out as the steps and numbers that a back end works with.
Plan MakePlan(const MatcherOptions& options);

}  // namespace wayfix
