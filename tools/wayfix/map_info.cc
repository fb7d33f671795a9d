#include "tools/wayfix/map_info.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/geo/angle.h"
#include "core/geo/zone_name.h"
#include "core/map/envelope.h"
#include "core/map/map.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

struct CellTotals {
  uint64_t occupied_cells = 0;
  uint64_t ground_cells = 0;
  uint64_t surfels = 0;
  uint64_t stacked_tiles = 0;  ///< With more than one road level.
  MapDoubt worst;
  uint64_t bytes = 0;  ///< Of the index too.
};

CellTotals AddUpTiles(const Map& map) {
  Progress progress("checking the map");
  CellTotals totals{.bytes = std::filesystem::file_size(map.folder() / kIndexFileName)};
  double done = 0;
  for (const auto& [index, entry] : map.tiles()) {
    totals.occupied_cells += entry.occupied_cells;
    totals.surfels += entry.surfels;
    if (entry.levels.size() > 1) ++totals.stacked_tiles;
    for (size_t level = 0; level < entry.levels.size(); ++level) {
      totals.ground_cells +=
          std::ranges::count_if(map.Load(index, level).value().cells, &Cell::has_ground);
      const MapDoubt doubt = map.DoubtOf(index, level);
      totals.worst = {std::max(totals.worst.blur_m, doubt.blur_m),
                      std::max(totals.worst.earth_m, doubt.earth_m)};
    }
    totals.bytes += entry.file_bytes;
    progress.Update(++done / map.tiles().size());
  }
  return totals;
}

}  // namespace

void PrintMapInfo(const MapInfoArguments& arguments) {
  constexpr double kTileSizeM = Tile::kSide * kCellSizeM;
  const Map map(arguments.map);
  const CellTotals totals = AddUpTiles(map);
  const auto [low, high] = map.bounds();
  const Eigen::Vector2d low_m = kTileSizeM * Eigen::Vector2d(low.east, low.north);
  const Eigen::Vector2d high_m = kTileSizeM * Eigen::Vector2d(high.east + 1, high.north + 1);
  const Geodetic centre = map.grid().Unproject((low_m + high_m) / 2, 0);
  const double bytes_per_cell = totals.bytes / std::max(1.0, 1.0 * totals.occupied_cells);

  const MapDoubt typical = map.TypicalDoubt();
  const bool is_local = map.grid().is_local();

  if (arguments.json) {
    nlohmann::ordered_json json;
    json["format_version"] = map.index().format_version;
    json["utm_zone"] = ZoneName(map.grid());
    if (!is_local) json["epsg"] = map.grid().epsg_code();
    json["cell_size_m"] = kCellSizeM;
    json["easting_m"] = {low_m.x(), high_m.x()};
    json["northing_m"] = {low_m.y(), high_m.y()};
    if (!is_local) json["centre_latitude_deg"] = Degrees(centre.latitude_rad);
    if (!is_local) json["centre_longitude_deg"] = Degrees(centre.longitude_rad);
    json["tiles"] = map.tiles().size();
    json["occupied_cells"] = totals.occupied_cells;
    json["ground_cells"] = totals.ground_cells;
    json["surfels"] = totals.surfels;
    json["stacked_tiles"] = totals.stacked_tiles;
    json["blur_m"] = typical.blur_m;
    json["worst_blur_m"] = totals.worst.blur_m;
    json["earth_sigma_m"] = typical.earth_m;
    json["worst_earth_sigma_m"] = totals.worst.earth_m;
    json["bytes"] = totals.bytes;
    json["bytes_per_cell"] = bytes_per_cell;
    json["sweeps"] = map.sweeps();
    json["points"] = map.points();
    fmt::print("{}\n", json.dump(2));
    return;
  }
  if (is_local) {
    fmt::print(
        "grid        a local frame, cells of {} m\nextent      x from {} m to {} m, y from {} m to "
        "{} m\n",
        kCellSizeM, low_m.x(), high_m.x(), low_m.y(), high_m.y());
  } else {
    fmt::print("grid        UTM zone {} {} (EPSG:{}), cells of {} m\n", map.grid().zone(),
               map.grid().north() ? "north" : "south", map.grid().epsg_code(), kCellSizeM);
    fmt::print("extent      {} m by {} m around latitude {:.5f}, longitude {:.5f}\n",
               high_m.x() - low_m.x(), high_m.y() - low_m.y(), Degrees(centre.latitude_rad),
               Degrees(centre.longitude_rad));
  }
  fmt::print("cells       {} occupied, {} with ground\n", totals.occupied_cells,
             totals.ground_cells);
  fmt::print("structure   {} surfaces; {} tiles have more than one road level\n", totals.surfels,
             totals.stacked_tiles);
  fmt::print("blur        {:.3f} m, at worst {:.3f} m\n", typical.blur_m, totals.worst.blur_m);
  if (!is_local)
    fmt::print("earth tie   {:.3f} m, at worst {:.3f} m\n", typical.earth_m, totals.worst.earth_m);
  fmt::print("tiles       {}, all intact: {:.2f} MB, {:.2f} bytes a cell\n", map.tiles().size(),
             totals.bytes / 1e6, bytes_per_cell);
  if (map.sweeps() > 0)
    fmt::print("built from  {} sweeps, {} points\n", map.sweeps(), map.points());
}

}  // namespace wayfix::cli
