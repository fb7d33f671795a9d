#include "core/lidar/overview.h"

#include <algorithm>
#include <cmath>

#include "core/lidar/backend/texel.h"

namespace wayfix {

Overview Overview::OfSweep(const SweepView& sweep, const Deskew& deskew) {
  // Points are first gathered into cells, as the map's were, so that a wall's many points count for
  // no more than the road beside it.
  const int reach = static_cast<int>(deskew.max_range_m) + 1;
  Overview cells(kCellsPerPatch * reach);
  for (size_t index = 0; index < sweep.size; ++index) {
    const LocalPoint point = DeskewPoint(sweep, index, deskew);
    if (point.kind != LocalPoint::kKept) continue;
    cells
        .At(FloorToInt(point.position_m.x * kCellsPerM),
            FloorToInt(point.position_m.y * kCellsPerM))
        .Add(point.intensity, point.position_m.z);
  }
  Overview overview(reach);
  for (int north = -cells.reach(); north < cells.reach(); ++north) {
    for (int east = -cells.reach(); east < cells.reach(); ++east) {
      const Patch& cell = cells.At(east, north);
      if (cell.cells > 0) overview.At(east >> 3, north >> 3).Add(cell.intensity, cell.altitude_m);
    }
  }
  overview.MeasureDetail();
  return overview;
}

bool Overview::HasPatchWithin(double radius_m) const {
  for (int north = -reach_; north < reach_; ++north) {
    for (int east = -reach_; east < reach_; ++east) {
      if (At(east, north).cells > 0 && std::hypot(east, north) <= radius_m) return true;
    }
  }
  return false;
}

Overview::Surroundings Overview::Around(int east, int north) const {
  Patch mean;
  float lowest_m = At(east, north).altitude_m;
  for (int y = north - 1; y <= north + 1; ++y) {
    for (int x = east - 1; x <= east + 1; ++x) {
      if (!Holds(x, y) || At(x, y).cells == 0) continue;
      mean.Add(At(x, y).intensity, 0);
      lowest_m = std::min(lowest_m, At(x, y).altitude_m);
    }
  }
  return {mean.intensity, lowest_m};
}

void Overview::MeasureDetail() {
  constexpr float kHighestReliefM = 1;
  constexpr float kLargestShade = 0.5F;
  constexpr float kDarkest = 8;
  for (int north = -reach_; north < reach_; ++north) {
    for (int east = -reach_; east < reach_; ++east) {
      Patch& patch = At(east, north);
      if (patch.cells == 0) continue;
      const Surroundings around = Around(east, north);
      const float shade = (patch.intensity - around.intensity) / (around.intensity + kDarkest);
      patch.relief_m = std::min(patch.altitude_m - around.lowest_m, kHighestReliefM);
      patch.shade = 128 * (1 + std::clamp(shade, -kLargestShade, kLargestShade));
    }
  }
}

}  // namespace wayfix
