#include "wayfix/map/tile_codec.h"

#include <algorithm>
#include <cmath>

#include "wayfix/base/error.h"
#include "wayfix/v1/map.pb.h"
#include "wayfix/wire/parse.h"

namespace wayfix {
namespace {

int32_t ToCentimetres(float length_m) { return static_cast<int32_t>(std::lround(length_m * 1e2)); }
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

std::string EncodeTile(const Tile& tile) {
  v1::TileCells columns;
  uint32_t gap = 0;
  int32_t previous_cm = 0;
  for (const Cell& cell : tile.cells) {
    if (cell.count == 0) {
      ++gap;
      continue;
    }
    const int32_t altitude_cm = ToCentimetres(cell.altitude_m);
    columns.add_gap(gap);
    columns.add_count(cell.count);
    columns.add_intensity(cell.intensity);
    columns.add_intensity_sigma(cell.intensity_sigma);
    columns.add_altitude_step_cm(altitude_cm - previous_cm);
    columns.add_altitude_sigma_cm(ToCentimetres(cell.altitude_sigma_m));
    columns.add_has_ground(cell.has_ground());
    if (cell.has_ground()) columns.add_over_ground_cm(altitude_cm - ToCentimetres(cell.ground_m));
    gap = 0;
    previous_cm = altitude_cm;
  }
  return columns.SerializeAsString();
}

Tile DecodeTile(std::string_view bytes) {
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
