#include "core/map/tile_levels.h"

#include <climits>
#include <cmath>

#include "core/base/error.h"

namespace wayfix {
namespace {

int AltitudeSteps(float altitude_m) {
  const double steps = std::round(altitude_m / TileLevels::kAltitudeStepM);
  const bool on_earth = std::abs(steps) <= TileLevels::kMaxAltitudeSteps;  // False for NaN.
  if (!on_earth) throw Error("a cell is over 100 km from the earth's surface");
  return static_cast<int>(steps);
}

std::array<int, TileLevels::kPatches> FloorsOf(const Tile& tile) {
  std::array<int, TileLevels::kPatches> grounds;
  grounds.fill(INT_MAX);
  auto floors = grounds;
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Cell& cell = tile.cells[offset];
    if (cell.count == 0) continue;
    const int patch = Tile::Patch(offset, TileLevels::kPatchCells);
    if (cell.has_ground()) grounds[patch] = std::min(grounds[patch], AltitudeSteps(cell.ground_m));
    floors[patch] = std::min(floors[patch], AltitudeSteps(cell.altitude_m));
  }
  for (int patch = 0; patch < TileLevels::kPatches; ++patch) {
    if (grounds[patch] != INT_MAX) floors[patch] = grounds[patch];
  }
  return floors;
}

}  // namespace

TileLevels TileLevels::Of(const Tile& tile) {
  constexpr double kMaxAltitudeSigmaM = 1000;
  TileLevels levels{.floors = FloorsOf(tile)};
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Cell& cell = tile.cells[offset];
    if (cell.count == 0) continue;
    const auto over_floor = [&](float altitude_m) {
      return kAltitude.Level(AltitudeSteps(altitude_m) - levels.FloorUnder(offset));
    };
    CellLevels& rounded = levels.cells[offset];
    rounded.count = static_cast<int>(std::bit_width(cell.count)) / 2 + 1;
    rounded.intensity = kIntensity.Level(cell.intensity);
    rounded.altitude = over_floor(cell.altitude_m);
    rounded.ground = cell.has_ground() ? over_floor(cell.ground_m) : 0;
    if (!cell.has_ground()) {
      rounded.layers = CellLevels::kNoGround;
    } else if (rounded.ground != rounded.altitude) {
      rounded.layers = CellLevels::kMixed;
    }
    if (cell.count == 1) continue;
    rounded.intensity_sigma = kIntensitySigma.Level(
        (cell.intensity_sigma + kIntensitySigmaStep / 2) / kIntensitySigmaStep);
    if (rounded.layers == CellLevels::kOnlyGround) continue;
    const double sigma_m = std::min<double>(kMaxAltitudeSigmaM, cell.altitude_sigma_m);
    rounded.altitude_sigma = kAltitudeSigma.Level(std::lround(sigma_m / kAltitudeSigmaStepM));
  }
  return levels;
}

Tile TileLevels::Restore() const {
  Tile tile;
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const CellLevels& rounded = cells[offset];
    if (rounded.count == 0) continue;
    const auto altitude_m = [&](int level) {
      return static_cast<float>(kAltitudeStepM * (FloorUnder(offset) + kAltitude.Value(level)));
    };
    const int intensity_sigma =
        kIntensitySigmaStep * kIntensitySigma.Value(rounded.intensity_sigma);
    tile.cells[offset] = {
        .count = static_cast<uint16_t>(std::min(1 << 2 * (rounded.count - 1), UINT16_MAX)),
        .intensity = static_cast<uint8_t>(std::min(kIntensity.Value(rounded.intensity), 255)),
        .intensity_sigma = static_cast<uint8_t>(std::min(intensity_sigma, 255)),
        .altitude_m = altitude_m(rounded.altitude),
        .altitude_sigma_m =
            static_cast<float>(kAltitudeSigmaStepM * kAltitudeSigma.Value(rounded.altitude_sigma)),
        .ground_m = rounded.layers == CellLevels::kNoGround ? NAN : altitude_m(rounded.ground)};
  }
  return tile;
}

}  // namespace wayfix
