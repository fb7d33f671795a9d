#include "core/formats/apollo/map_config.h"

#include <cmath>
#include <pugixml.hpp>

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix::apollo {
namespace {

/// The number at `path`, counted in `unit`s, of which it must hold a whole number.
int WholeUnits(pugi::xml_node config, const char* path, double unit, int least, int most) {
  const std::optional<double> value = ParseNumber(config.first_element_by_path(path).child_value());
  if (!value) throw Error("it has no number at map/map_config/{}", path);
  const double units = *value / unit;
  if (units != std::round(units) || units < least || units > most) {
    throw Error("{} is {}, but must be a multiple of {} from {} to {}", path, *value, unit,
                least * unit, most * unit);
  }
  return static_cast<int>(units);
}

int ResolutionId(pugi::xml_node config) {
  int id = 0;
  for (const pugi::xml_node resolution : config.child("resolutions").children("resolution")) {
    if (ParseNumber(resolution.child_value()) == kCellSizeM) return id;
    ++id;
  }
  throw Error("it has no resolution of {} m, which is the only one that wayfix has", kCellSizeM);
}

}  // namespace

MapConfig ParseMapConfig(std::string_view text) {
  constexpr double kTileM = Tile::kSide * kCellSizeM;
  constexpr int kMaxOriginTiles = 1 << 19;
  constexpr int kMaxNodeTiles = 8;
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) throw Error("it is no XML: {} at byte {}", parsed.description(), parsed.offset);
  const pugi::xml_node config = document.first_element_by_path("map/map_config");
  if (!config) throw Error("it has no element map/map_config");
  if (const std::string_view version = Trim(config.child_value("version"));
      version != "lossy_map") {
    throw Error("its version is '{:.40}', and only a lossy_map can be imported", version);
  }
  return {.resolution_id = ResolutionId(config),
          .origin = {WholeUnits(config, "range/min_x", kTileM, -kMaxOriginTiles, kMaxOriginTiles),
                     WholeUnits(config, "range/min_y", kTileM, -kMaxOriginTiles, kMaxOriginTiles)},
          .node_tiles = {WholeUnits(config, "node_size/x", Tile::kSide, 1, kMaxNodeTiles),
                         WholeUnits(config, "node_size/y", Tile::kSide, 1, kMaxNodeTiles)},
          .compressed = config.child("compression").text().as_bool(true)};
}

}  // namespace wayfix::apollo
