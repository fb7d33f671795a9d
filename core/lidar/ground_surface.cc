#include "core/lidar/ground_surface.h"

#include <algorithm>
#include <cmath>

namespace wayfix {

GroundSurface::GroundSurface(const Tile& tile) {
  Patches cells = {};
  altitude_m_.fill(0);
  lowest_m_.fill(NAN);
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Cell& cell = tile.cells[offset];
    if (cell.count == 0) continue;
    const int patch = Tile::Patch(offset, kPatchCells);
    lowest_m_[patch] = std::min(cell.altitude_m, lowest_m_[patch]);
    if (!cell.has_ground()) continue;
    cells[patch] += 1;
    altitude_m_[patch] += (cell.ground_m - altitude_m_[patch]) / cells[patch];
  }
  for (size_t patch = 0; patch < cells.size(); ++patch) {
    if (cells[patch] == 0) altitude_m_[patch] = NAN;
  }
  if (std::ranges::max(cells) == 0) altitude_m_ = lowest_m_;
  while (Spread(altitude_m_)) {
  }
  Spread(lowest_m_);
  Spread(lowest_m_);
}

bool GroundSurface::Spread(Patches& patches) {
  const Patches before = patches;
  bool changed = false;
  for (int patch = 0; patch < kSide * kSide; ++patch) {
    if (!std::isnan(before[patch])) continue;
    const int east = patch % kSide;
    const int north = patch / kSide;
    float sum = 0;
    float count = 0;
    for (int row = std::max(north - 1, 0); row <= std::min(north + 1, kSide - 1); ++row) {
      for (int column = std::max(east - 1, 0); column <= std::min(east + 1, kSide - 1); ++column) {
        if (std::isnan(before[row * kSide + column])) continue;
        sum += before[row * kSide + column];
        count += 1;
      }
    }
    if (count == 0) continue;
    patches[patch] = sum / count;
    changed = true;
  }
  return changed;
}

float GroundSurface::At(float column, float row) const {
  // Between the patches' centres, and straight on over the half metre to the tile's edge.
  const float x = column / kPatchCells - 0.5F;
  const float y = row / kPatchCells - 0.5F;
  const int west = std::min(static_cast<int>(x), kSide - 2);
  const int south = std::min(static_cast<int>(y), kSide - 2);
  const auto along_row = [&](int patch) {
    return altitude_m_[patch] + (x - west) * (altitude_m_[patch + 1] - altitude_m_[patch]);
  };
  const float southern_m = along_row(south * kSide + west);
  return southern_m + (y - south) * (along_row((south + 1) * kSide + west) - southern_m);
}

bool GroundSurface::IsNearMappedCells(GridIndex cell) const {
  return !std::isnan(lowest_m_[Tile::Patch(Tile::Offset(cell), kPatchCells)]);
}

}  // namespace wayfix
