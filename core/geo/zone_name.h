#pragma once

#include <string>
#include <string_view>

#include "core/geo/grid.h"

namespace wayfix {

/// The zone's number and its hemisphere: "32north".
std::string ZoneName(const Grid& grid);

/// The inverse, for the value of --utm-zone. Throws an Error that shows the form.
Grid ParseZoneName(std::string_view name);

}  // namespace wayfix
