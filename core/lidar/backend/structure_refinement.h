#pragma once

#include "core/lidar/backend/offset_grid.h"
#include "core/lidar/backend/structure.h"
#include "core/lidar/backend/sweep_cell.h"

// The matcher's last stage: the pose that best fits both the map's structure and its images.

namespace wayfix {

/// A point's nearest surfel in the map window. `placed_m` is the point after the correction.
WAYFIX_HOST_DEVICE inline SurfacePair PairInWindow(Float3 point_m, Float3 placed_m,
                                                   const SurfelColumn* columns,
                                                   const Request& request) {
  const Float3 in_window_m{kCellSizeM * ColumnOf(placed_m.x, request),
                           kCellSizeM * RowOf(placed_m.y, request), placed_m.z};
  const int west = FloorToInt(in_window_m.x - 0.5F);
  const int south = FloorToInt(in_window_m.y - 0.5F);
  SurfacePair pair{point_m, {}, false};
  if (!IsInWindow(west, south, window::kColumnLevel)) return pair;
  float nearest_m2 = Square(kSurfelReachM);
  const PackedSurfel* nearest = nullptr;
  Float3 to_nearest_m = {};
  for (int neighbour = 0; neighbour < 4; ++neighbour) {
    const int column = west + neighbour % 2;
    const int row = south + neighbour / 2;
    const Float3 to_corner_m = Float3{1.0F * column, 1.0F * row, 0} - in_window_m;
    for (const PackedSurfel& surfel :
         columns[window::ColumnSlot(request.corner, column, row)].surfels) {
      if (surfel.shape == 0) break;
      const Float3 to_centre_m = to_corner_m + surfel.Centre(request.origin_altitude_cm);
      const float distance_m2 = Dot(to_centre_m, to_centre_m);
      if (distance_m2 >= nearest_m2) continue;
      nearest_m2 = distance_m2;
      nearest = &surfel;
      to_nearest_m = to_centre_m;
    }
  }
  if (nearest == nullptr) return pair;
  return {point_m, nearest->At(placed_m + to_nearest_m), true};
}

/// Adds what the images said of three of the unknowns, which have since `moved`. `signs` take those
/// unknowns to the images' own.
template <int kFirst, int kSecond, int kThird>
WAYFIX_HOST_DEVICE void AddImages(const NormalEquations& images, Float3 signs, Float3 moved,
                                  float weight, StructureSums& sums) {
  const Float3 diagonal = weight * images.diagonal;
  const Float3 off = weight * images.off_diagonal;
  const auto add = [&](int row, int column, float value) {
    sums.information[StructureSums::Index(row, column)] += value;
  };
  add(kFirst, kFirst, diagonal.x);
  add(kSecond, kSecond, diagonal.y);
  add(kThird, kThird, diagonal.z);
  add(kFirst, kSecond, signs.x * signs.y * off.x);
  add(kFirst, kThird, signs.x * signs.z * off.y);
  add(kSecond, kThird, signs.y * signs.z * off.z);
  sums.gradient[kFirst] -= signs.x * Dot({diagonal.x, off.x, off.y}, moved);
  sums.gradient[kSecond] -= signs.y * Dot({off.x, diagonal.y, off.z}, moved);
  sums.gradient[kThird] -= signs.z * Dot({off.y, off.z, diagonal.z}, moved);
}

/// Moves `correction` by one step. The images' last step left it at `start`.
WAYFIX_HOST_DEVICE inline void ApplyStructureStep(StructureSums sums, const Correction& start,
                                                  const StructureSettings& settings,
                                                  Correction& correction) {
  constexpr float kMaxShiftM = 0.15F;
  constexpr float kMaxTurnRad = 0.005F;
  constexpr float kHeld = 1e12F;
  const Float3 moved{correction.east_m - start.east_m, correction.north_m - start.north_m,
                     correction.yaw_rad - start.yaw_rad};
  AddImages<0, 1, 5>(start.horizontal, {1, 1, 1}, moved, settings.image_weight, sums);
  // The road's marks place the vehicle well. They are too near to tell its heading as walls do.
  AddImages<0, 1, 5>(start.horizontal.WithThirdFree(), {1, 1, 1}, moved, 1, sums);
  // A rise to the east is a turn about north, the wrong way round.
  AddImages<2, 4, 3>(
      settings.fit_altitude ? start.vertical : NormalEquations{{kHeld, kHeld, kHeld}, {}, {}},
      {1, -1, 1},
      {correction.height_m - start.height_m, correction.slope_east - start.slope_east,
       correction.slope_north - start.slope_north},
      settings.image_weight, sums);
  float move[StructureSums::kUnknowns];
  sums.Solve(move);
  const auto within = [](float value, float limit) {
    return IsKnown(value) ? Bounded(value, -limit, limit) : 0;
  };
  correction.east_m += within(move[0], kMaxShiftM);
  correction.north_m += within(move[1], kMaxShiftM);
  correction.yaw_rad += within(move[5], kMaxTurnRad);
  correction.cos_yaw = cosf(correction.yaw_rad);
  correction.sin_yaw = sinf(correction.yaw_rad);
  if (!settings.fit_altitude) return;
  correction.height_m += within(move[2], kMaxShiftM);
  correction.slope_north += within(move[3], kMaxTurnRad);
  correction.slope_east -= within(move[4], kMaxTurnRad);
}

/// A team runs it together: see offset_grid.h. Each worker gets the same result. `pairs` is working
/// memory for as many as there are points.
template <typename Team>
WAYFIX_HOST_DEVICE Correction RefineOnStructure(Team team, const Float3* points_m, int count,
                                                const SurfelColumn* columns, const Request& request,
                                                const StructureSettings& settings,
                                                const Correction& start, SurfacePair* pairs) {
  constexpr float kFirstSlackM = 0.1F;
  constexpr float kMinPairs = 50;
  Correction correction = start;
  for (int index = team.rank(); index < count; index += team.size()) {
    const Float3 placed_m =
        Oriented(points_m[index], start) + Float3{start.east_m, start.north_m, 0};
    pairs[index] = PairInWindow(points_m[index], placed_m, columns, request);
  }
  Bearing weakest;
  // The first round only finds the weakest direction.
  for (int round = 0; round <= settings.steps; ++round) {
    const float slack_m =
        kFirstSlackM * (settings.steps - Greater(round, 1)) / Greater(settings.steps - 1, 1);
    const Float3 shift_m{correction.east_m, correction.north_m, correction.height_m};
    StructureSums sums = {};
    for (int index = team.rank(); index < count; index += team.size()) {
      const SurfacePair& pair = pairs[index];
      if (!pair.is_paired) continue;
      const Float3 lever_m = Oriented(pair.point_m, correction) - Float3{0, 0, shift_m.z};
      sums.AddPair(lever_m, lever_m + shift_m - pair.surfel.centre_m, pair.surfel, slack_m,
                   weakest);
    }
    sums = team.Reduce(sums, Plus());
    if (sums.paired < kMinPairs) break;
    if (round == 0) {
      weakest = sums.Weakest();
      continue;
    }
    correction.upright = sums.upright;
    correction.upright_fitting = sums.upright_fitting;
    correction.support = Lesser(sums.facing_weakest, sums.facing_across);
    sums.DropBlindDirections(weakest);
    ApplyStructureStep(sums, start, settings, correction);
  }
  return correction;
}

}  // namespace wayfix
