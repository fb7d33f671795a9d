#include "core/mapping/ground.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace wayfix {
namespace {

constexpr float kPatchSizeM = 0.5F;
constexpr float kUnknownHeight = std::numeric_limits<float>::infinity();

/// The lowest points of a patch, in rising order. The last stands for the patch, so that a stray
/// reflection from under the road does not dig a pit.
using LowestPoints = std::array<float, 3>;

/// Lowers each patch to its neighbour's height plus `rise_m` per patch of distance. A pass each
/// way spreads every low patch over the whole grid, as in a chamfer distance transform.
void LimitSlope(std::vector<float>& heights_m, int side, float rise_m) {
  const float diagonal_rise_m = std::numbers::sqrt2_v<float> * rise_m;
  for (int pass = 0; pass < 2; ++pass) {
    for (int row = 1; row < side; ++row) {
      for (int index = row * side + 1; index < (row + 1) * side - 1; ++index) {
        heights_m[index] = std::min({heights_m[index], heights_m[index - 1] + rise_m,
                                     heights_m[index - side] + rise_m,
                                     heights_m[index - side - 1] + diagonal_rise_m,
                                     heights_m[index - side + 1] + diagonal_rise_m});
      }
    }
    std::ranges::reverse(heights_m);
  }
}

}  // namespace

std::vector<float> HeightsOverGround(std::span<const LocalPoint> points, const Deskew& deskew,
                                     const GroundOptions& options,
                                     const std::vector<bool>* on_floor) {
  const int half_side = static_cast<int>(deskew.max_range_m / kPatchSizeM) + 3;
  const int side = 2 * half_side;
  const auto patch_of = [&](const LocalPoint& point) {
    return (static_cast<int>(std::floor(point.position_m.y / kPatchSizeM)) + half_side) * side +
           static_cast<int>(std::floor(point.position_m.x / kPatchSizeM)) + half_side;
  };

  std::vector<LowestPoints> lowest(side * side, {kUnknownHeight, kUnknownHeight, kUnknownHeight});
  for (size_t index = 0; index < points.size(); ++index) {
    if (on_floor != nullptr && !(*on_floor)[index]) continue;
    const LocalPoint& point = points[index];
    float height_m = Dot(point.position_m, deskew.body_up);
    for (float& kept_m : lowest[patch_of(point)]) {
      if (height_m < kept_m) std::swap(height_m, kept_m);
    }
  }
  std::vector<float> ground_m(lowest.size());
  std::ranges::transform(lowest, ground_m.begin(), [&](const auto& patch) {
    return on_floor != nullptr ? patch.front() : patch.back();
  });
  LimitSlope(ground_m, side, static_cast<float>(options.max_slope) * kPatchSizeM);

  std::vector<float> heights_m(points.size());
  std::ranges::transform(points, heights_m.begin(), [&](const LocalPoint& point) {
    return Dot(point.position_m, deskew.body_up) - ground_m[patch_of(point)];
  });
  return heights_m;
}

}  // namespace wayfix
