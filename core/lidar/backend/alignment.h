#pragma once

#include <cmath>

#include "core/lidar/backend/sweep_cell.h"

// Forwards additive Lucas-Kanade with the sweep as the template (Wan et al., section IV-A), and its
// extension to altitude. The heading step and the final refinement are both made of these steps.

namespace wayfix {

/// Sums over the cells that lie on the map.
struct AlignmentSums {
  NormalEquations horizontal;  ///< East, north and yaw.
  NormalEquations vertical;    ///< Height, slope east and slope north.
  float cells;
  float compared_cells;  ///< Those whose intensity counts.
  float map_intensity;
  float sweep_intensity;
  float intensity_difference;  ///< Absolute.

  WAYFIX_HOST_DEVICE AlignmentSums operator+(const AlignmentSums& other) const {
    return {horizontal + other.horizontal,
            vertical + other.vertical,

            cells + other.cells,
            compared_cells + other.compared_cells,
            map_intensity + other.map_intensity,
            sweep_intensity + other.sweep_intensity,
            intensity_difference + other.intensity_difference};
  }
};

/// A sample needs occupied texels under at least this share of its bilinear weights.
constexpr float kMinCoverage = 0.5F;
/// Height and tilt are fitted where the map's relief is under this, and so is not cut off.
constexpr float kLowRelief = 12;
/// A robust step compares intensities only where the reliefs are this close.
constexpr float kSameSurfaceSteps = 13;
/// A cell's mean position is uncertain by about this share of a cell, which at an edge is a large
/// difference in value. Counting that in keeps walls from drowning out all else.
constexpr float kPositionNoiseCells = 0.3F;

/// Values at the four texels around a point.
struct Corners {
  float south_west;
  float south_east;
  float north_west;
  float north_east;
};

/// A value of the map between texels, and its change per cell.
struct MapSample {
  float value;
  float east_slope;
  float north_slope;
};

/// Bilinear interpolation that leaves empty texels out: they take the mean of the others.
class Interpolator {
 public:
  /// `occupied` is 1 or 0 for each texel, and the shares place the point between them.
  WAYFIX_HOST_DEVICE Interpolator(Corners occupied, float east_share, float north_share)
      : occupied_(occupied), east_share_(east_share), north_share_(north_share) {}

  WAYFIX_HOST_DEVICE float Coverage() const { return Blend({1, 1, 1, 1}); }

  WAYFIX_HOST_DEVICE MapSample Sample(Corners values) const {
    const float mean = Blend(values) / Coverage();
    const float south_west = occupied_.south_west * (values.south_west - mean);
    const float south_east = occupied_.south_east * (values.south_east - mean);
    const float north_west = occupied_.north_west * (values.north_west - mean);
    const float north_east = occupied_.north_east * (values.north_east - mean);
    return {mean, Mix(south_east - south_west, north_east - north_west, north_share_),
            Mix(north_west - south_west, north_east - south_east, east_share_)};
  }

 private:
  WAYFIX_HOST_DEVICE static float Mix(float first, float second, float share) {
    return first + share * (second - first);
  }

  WAYFIX_HOST_DEVICE float Blend(Corners values) const {
    return Mix(Mix(occupied_.south_west * values.south_west,
                   occupied_.south_east * values.south_east, east_share_),
               Mix(occupied_.north_west * values.north_west,
                   occupied_.north_east * values.north_east, east_share_),
               north_share_);
  }

  Corners occupied_;
  float east_share_;
  float north_share_;
};

/// Adds one cell of the sweep. `map` reads the window, as window::View does.
template <typename Window>
WAYFIX_HOST_DEVICE void AddCell(const SweepCell& cell, const Window& map, const Request& request,
                                const Correction& correction, const AlignmentStep& step,
                                AlignmentSums& sums) {
  if (step.coarse && cell.rank > request.max_coarse_rank) return;
  const Float3 position_m = Oriented(cell.position_m, correction);
  const float level_scale = 1.0F / static_cast<float>(1 << step.level);
  // A texel's value belongs to its centre, half a cell from its corner.
  const float column = ColumnOf(position_m.x + correction.east_m, request) * level_scale - 0.5F;
  const float row = RowOf(position_m.y + correction.north_m, request) * level_scale - 0.5F;
  const int west = FloorToInt(column);
  const int south = FloorToInt(row);
  const float relief = ReliefOf(position_m, map, request, correction);
  if (!IsInWindow(west, south, step.level) || !IsKnown(relief)) return;

  const uint32_t index =
      window::LayerStart(step.level) + window::Slot(request.corner, step.level, west, south);
  const Texel south_west = map.TexelAt(index);
  const Texel south_east = map.TexelAt(index + 1);
  const Texel north_west = map.TexelAt(index + window::Pitch(step.level));
  const Texel north_east = map.TexelAt(index + window::Pitch(step.level) + 1);
  const auto corners = [&](auto value_of) {
    return Corners{value_of(south_west), value_of(south_east), value_of(north_west),
                   value_of(north_east)};
  };
  const auto horizontal_jacobian = [&](const MapSample& sample) {
    const float turn = sample.north_slope * position_m.x - sample.east_slope * position_m.y;
    return kCellsPerM * level_scale * Float3{sample.east_slope, sample.north_slope, turn};
  };
  // The weights are Cauchy's: a residual far beyond its sigma counts for little.
  const auto robust_weight = [](float sigma, const MapSample& sample, float residual) {
    const float steepness = Square(sample.east_slope) + Square(sample.north_slope);
    return 1 / (Square(sigma) + Square(kPositionNoiseCells) * steepness + Square(residual));
  };

  const float east_share = column - floorf(column);
  const float north_share = row - floorf(row);
  const float step_m = request.relief_step_m;
  const MapSample relief_m =
      Interpolator({1, 1, 1, 1}, east_share, north_share).Sample(corners([=](Texel texel) {
        return step_m * texel.relief;
      }));
  const float rise_m = step_m * CutOff(relief) - relief_m.value;
  if (step.robust) {
    sums.horizontal.Add(horizontal_jacobian(relief_m), rise_m,
                        robust_weight(step.altitude_sigma_m, relief_m, rise_m));
  }

  const Interpolator between(corners([](Texel texel) { return texel.weight > 0 ? 1.0F : 0.0F; }),
                             east_share, north_share);
  if (between.Coverage() < kMinCoverage) return;
  if (relief_m.value < step_m * kLowRelief) {
    const float residual_m = step_m * relief - relief_m.value;
    sums.vertical.Add({1, position_m.x, position_m.y}, -residual_m,
                      robust_weight(step.altitude_sigma_m, relief_m, residual_m));
  }

  sums.cells += 1;

  if (step.robust && fabsf(rise_m) > step_m * kSameSurfaceSteps) return;
  const MapSample intensity =
      between.Sample(corners([](Texel texel) { return static_cast<float>(texel.intensity); }));
  const float intensity_residual = correction.gain * cell.intensity - intensity.value;
  sums.horizontal.Add(horizontal_jacobian(intensity), intensity_residual,
                      step.robust
                          ? robust_weight(correction.intensity_sigma, intensity, intensity_residual)
                          : 1 / Square(correction.intensity_sigma));
  sums.compared_cells += 1;
  sums.map_intensity += intensity.value;
  sums.sweep_intensity += cell.intensity;
  sums.intensity_difference += fabsf(intensity_residual);
}

/// Solves the sums and moves the correction. Each move is bounded, so that no input can throw the
/// sweep far or make a value that is not finite.
WAYFIX_HOST_DEVICE inline void ApplyStep(const AlignmentSums& sums, const AlignmentStep& step,
                                         Correction& correction) {
  constexpr float kMinCells = 12;
  constexpr float kTypicalRangeM = 15;
  constexpr float kMaxTiltStep = 0.02F;
  constexpr float kMaxHeightStepM = 2;

  constexpr float kMaxGain = 4;
  constexpr float kMinIntensitySigma = 2;
  if (sums.cells < kMinCells) return;
  const auto within = [](float value, float limit) { return Bounded(value, -limit, limit); };
  correction.horizontal = sums.horizontal;
  correction.vertical = sums.vertical;

  if (step.fit_horizontal) {
    const float cell_m = kCellSizeM * static_cast<float>(1 << step.level);
    const Float3 move = step.step_gain * sums.horizontal.Solve();
    correction.east_m += within(move.x, cell_m);
    correction.north_m += within(move.y, cell_m);
    correction.yaw_rad += within(move.z, cell_m / kTypicalRangeM);
    correction.cos_yaw = cosf(correction.yaw_rad);
    correction.sin_yaw = sinf(correction.yaw_rad);
  }
  if (step.fit_altitude) {
    const Float3 move = sums.vertical.Solve();
    correction.height_m += within(move.x, kMaxHeightStepM);
    correction.slope_east += within(move.y, kMaxTiltStep);
    correction.slope_north += within(move.z, kMaxTiltStep);
  }
  if (sums.compared_cells < kMinCells) return;
  // The ratio of the means holds however poorly the sweep is aligned; a regression would not.
  if (step.fit_gain && sums.sweep_intensity > 0) {
    correction.gain = Bounded(sums.map_intensity / sums.sweep_intensity, 1 / kMaxGain, kMaxGain);
  }
  correction.intensity_sigma =
      Greater(kMinIntensitySigma, sums.intensity_difference / sums.compared_cells);
}

}  // namespace wayfix
