// Reads the tiles of map format version 1.

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/wire.h"
#include "core/map/tile_codec.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix {
namespace {

float FromCentimetres(int64_t length_cm) { return static_cast<float>(1e-2 * length_cm); }

/// The matcher counts centimetres in 32 bits.
int64_t CheckedAltitude(int64_t altitude_cm) {
  constexpr int64_t kMaxAltitudeCm = 10'000'000;
  if (std::abs(altitude_cm) > kMaxAltitudeCm) {
    throw Error("it is damaged: a cell is over 100 km from the earth's surface");
  }
  return altitude_cm;
}

bool ColumnsAgree(const v1::TileCells& columns) {
  const int size = columns.gap_size();
  return columns.count_size() == size && columns.intensity_size() == size &&
         columns.intensity_sigma_size() == size && columns.altitude_step_cm_size() == size &&
         columns.altitude_sigma_cm_size() == size && columns.has_ground_size() == size &&
         columns.over_ground_cm_size() == std::ranges::count(columns.has_ground(), true);
}

}  // namespace

Tile DecodeTileVersion1(std::string_view bytes) {
  v1::TileCells columns;
  if (!wire::Parse(bytes, columns) || !ColumnsAgree(columns)) {
    throw Error("it is damaged: its columns do not parse or differ in length");
  }
  Tile tile;
  int64_t offset = -1;
  int64_t altitude_cm = 0;
  int grounds = 0;
  for (int row = 0; row < columns.gap_size(); ++row) {
    offset += int64_t{columns.gap(row)} + 1;
    altitude_cm = CheckedAltitude(altitude_cm + columns.altitude_step_cm(row));
    if (offset >= Tile::kCells) throw Error("it is damaged: a cell lies outside the tile");
    Cell& cell = tile.cells[offset];
    cell.count = static_cast<uint16_t>(columns.count(row));
    cell.intensity = static_cast<uint8_t>(columns.intensity(row));
    cell.intensity_sigma = static_cast<uint8_t>(columns.intensity_sigma(row));
    cell.altitude_m = FromCentimetres(altitude_cm);
    cell.altitude_sigma_m = FromCentimetres(columns.altitude_sigma_cm(row));
    if (columns.has_ground(row)) {
      cell.ground_m =
          FromCentimetres(CheckedAltitude(altitude_cm - columns.over_ground_cm(grounds++)));
    }
  }
  return tile;
}

}  // namespace wayfix
