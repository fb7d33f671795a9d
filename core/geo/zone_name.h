#pragma once

#include <string>
#include <string_view>

#include "wayfix/geo/grid.h"

namespace wayfix {

/// The zone's number, then N or S for the hemisphere: "32N".
std::string ZoneName(const Grid& grid);

/// The inverse, in either letter case. Throws an Error that shows the form.
Grid ParseZoneName(std::string_view name);

}  // namespace wayfix
