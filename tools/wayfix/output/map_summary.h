#pragma once

#include "core/mapping/agreement.h"

namespace wayfix::cli {

/// What the commands that make a map print at their end. `agreement` may be null.
void PrintMapSummary(const Map& map, bool json, const Agreement* agreement = nullptr);

}  // namespace wayfix::cli
