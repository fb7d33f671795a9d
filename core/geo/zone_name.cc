#include "core/geo/zone_name.h"

#include <charconv>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/base/text.h"

namespace wayfix {

std::string ZoneName(const Grid& grid) {
  if (grid.is_local()) return "local";
  return fmt::format("{}{}", grid.zone(), grid.north() ? "north" : "south");
}

Grid ParseZoneName(std::string_view name) {
  int zone = 0;
  const char* const digits_end = std::from_chars(name.data(), name.data() + name.size(), zone).ptr;
  const std::string side = Lowered(Trim(name.substr(digits_end - name.data())));
  if (side == "s") {
    throw Error(
        "--utm-zone {}: S may be the south, or the latitude band from 32 to 40 degrees "
        "north; write {}south or {}north",
        name, zone, zone);
  }
  if (side != "n" && side != "north" && side != "south") {
    throw Error("--utm-zone {}: give the zone and its hemisphere, as in 32north or 56south", name);
  }
  return {zone, side != "south"};
}

}  // namespace wayfix
