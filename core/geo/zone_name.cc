#include "wayfix/geo/zone_name.h"

#include <charconv>

#include "wayfix/base/error.h"

namespace wayfix {

std::string ZoneName(const Grid& grid) {
  return fmt::format("{}{}", grid.zone(), grid.north() ? 'N' : 'S');
}

Grid ParseZoneName(std::string_view name) {
  int zone = 0;
  const char* const last = name.data() + name.size();
  const auto [end, failure] = std::from_chars(name.data(), last, zone);
  if (failure != std::errc() || end + 1 != last ||
      std::string_view("NnSs").find(*end) == std::string_view::npos) {
    throw Error("'{}' is no UTM zone; write its number, then N or S for the hemisphere, as in 32N",
                name);
  }
  return {zone, *end == 'N' || *end == 'n'};
}

}  // namespace wayfix
