#pragma once

#include <string_view>

namespace wayfix::report {

/// page/page.html with its style and scripts in place.
std::string_view PageTemplate();

/// Where in it the run's data goes.
constexpr std::string_view kDataPlaceholder = "{{data}}";

}  // namespace wayfix::report
