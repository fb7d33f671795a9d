#pragma once

#include "wayfix/cli/map_agreement.h"

namespace wayfix::cli {

/// What the commands that make a map print at their end. `agreement` may be null.
void PrintMapSummary(const Map& map, bool json, const Agreement* agreement = nullptr);

}  // namespace wayfix::cli
