#pragma once

#include <vector>

#include "core/mapping/survey/sites.h"
#include "core/mapping/survey/survey.h"

namespace wayfix::survey {

/// Gives each sweep of a solved network its pose and its doubt. `before` is where the nodes were
/// first laid.
Survey Conclude(const Network& network, const Sites& sites,
                const std::vector<Eigen::Isometry3d>& before);

}  // namespace wayfix::survey
