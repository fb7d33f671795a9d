#include "core/lidar/structure_fit.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/lidar/backend/structure_refinement.h"

namespace wayfix {
namespace {

StructureSums SumOverPairs(std::span<const Float3> points_m, const SurfelColumn* columns,
                           const Request& request, const Correction& correction, float slack_m,
                           Bearing weakest) {
  const Float3 shift_m{correction.east_m, correction.north_m, correction.height_m};
  StructureSums sums = {};
  for (const Float3 point_m : points_m) {
    const Float3 placed_m = Oriented(point_m, correction) + Float3{shift_m.x, shift_m.y, 0};
    const SurfacePair pair = PairInWindow(point_m, placed_m, columns, request);
    if (!pair.is_paired) continue;
    sums.AddPair(placed_m - shift_m, placed_m - pair.surfel.centre_m, pair.surfel, slack_m,
                 weakest);
  }
  return sums;
}

}  // namespace

bool IsAmplyHeld(const Correction& correction) {
  constexpr float kLeastFittingShare = 0.65F;
  return correction.support >= kAmpleSupport &&
         correction.upright_fitting >= kLeastFittingShare * correction.upright;
}

std::optional<Correction> FitOnStructureAlone(std::span<const Float3> points_m,
                                              const SurfelColumn* columns, const Request& request,
                                              Correction correction) {
  constexpr std::array kSlacksM = {0.3F, 0.2F, 0.12F, 0.08F, 0.04F, 0.0F};
  // Where walls alone hold a false place, the rest fits by chance.
  constexpr float kLeastSupport = 1.5F * kAmpleSupport;
  // With the images' equations empty, they have no say in a step.
  correction.horizontal = {};
  correction.vertical = {};
  Bearing weakest = SumOverPairs(points_m, columns, request, correction, kSlacksM[0], {}).Weakest();
  for (const float slack_m : kSlacksM) {
    const StructureSums sums =
        SumOverPairs(points_m, columns, request, correction, slack_m, weakest);
    correction.upright = sums.upright;
    correction.upright_fitting = sums.upright_fitting;
    correction.support = std::min(sums.facing_weakest, sums.facing_across);
    if (correction.support < kLeastSupport) return std::nullopt;
    weakest = sums.Weakest();
    ApplyStructureStep(sums, Correction(correction), {.fit_altitude = true}, correction);
  }
  if (!IsAmplyHeld(correction)) return std::nullopt;
  return correction;
}

}  // namespace wayfix
