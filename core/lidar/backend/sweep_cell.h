#pragma once

#include "core/lidar/backend/plan.h"
#include "core/lidar/backend/registration.h"

// The sweep as cells: the paper's online map z.

namespace wayfix {

/// The means of the points in one cell. Keeping their position lets a correction move the cell by
/// less than its size, with no need to rasterize again.
struct SweepCell {
  Float3 position_m;
  float intensity;
  float intensity_variance;
  uint32_t rank;
};

/// Steps of the R2 low-discrepancy sequence, as shares of 2^32.
constexpr uint32_t kRankPerColumn = 0xC13FA9A9;
constexpr uint32_t kRankPerRow = 0x91E10DA5;

/// Orders cells so that those under any limit are spread evenly, with no preferred direction. It
/// depends on the place alone, so every back end thins a sweep to the same cells.
WAYFIX_HOST_DEVICE inline uint32_t CellRank(int column, int row) {
  return static_cast<uint32_t>(column) * kRankPerColumn + static_cast<uint32_t>(row) * kRankPerRow;
}

/// A local position's window coordinates at level 0.
WAYFIX_HOST_DEVICE inline float ColumnOf(float east_m, const Request& request) {
  return east_m * kCellsPerM + request.origin_column;
}
WAYFIX_HOST_DEVICE inline float RowOf(float north_m, const Request& request) {
  return north_m * kCellsPerM + request.origin_row;
}

/// A position after the correction's turn, tilt and height, but before its horizontal shift.
WAYFIX_HOST_DEVICE inline Float3 Oriented(Float3 position_m, const Correction& correction) {
  const float east_m = correction.cos_yaw * position_m.x - correction.sin_yaw * position_m.y;
  const float north_m = correction.sin_yaw * position_m.x + correction.cos_yaw * position_m.y;
  return {east_m - correction.slope_east * position_m.z,
          north_m - correction.slope_north * position_m.z,
          position_m.z + correction.height_m + correction.slope_east * east_m +
              correction.slope_north * north_m};
}

/// What a squared difference in intensity times a texel weight of 1 adds to equation 6.
WAYFIX_HOST_DEVICE inline float IntensityUnit(const SearchSettings& search) {
  return 1 / (Texel::kFullWeight * search.intensity_variance_floor);
}

/// Whether a place in window coordinates has a cell, and the next one east and north, at `level`.
WAYFIX_HOST_DEVICE inline bool IsInWindow(int column, int row, int level) {
  return Lesser(column, row) >= 0 && Greater(column, row) <= window::Side(level) - 2;
}

/// The relief of an oriented cell, not yet cut off, or NaN if the map has no ground under it. The
/// ground is taken after the correction's shift, since that is where its height was fitted.
template <typename Window>
WAYFIX_HOST_DEVICE float ReliefOf(Float3 position_m, const Window& map, const Request& request,
                                  const Correction& correction) {
  constexpr float kScale = 1.0F / (1 << window::kGroundLevel);
  const int column = FloorToInt(kScale * ColumnOf(position_m.x + correction.east_m, request));
  const int row = FloorToInt(kScale * RowOf(position_m.y + correction.north_m, request));
  if (!IsInWindow(column, row, window::kGroundLevel)) return NAN;
  const uint16_t ground_cm =
      map.GroundAt(window::LayerStart(window::kGroundLayer) +
                   window::Slot(request.corner, window::kGroundLevel, column, row));
  if (ground_cm == kNoGround) return NAN;
  const float ground_m = 0.01F * AltitudeDifferenceCm(ground_cm, request.origin_altitude_cm);
  return ReliefSteps(position_m.z - ground_m, request.relief_step_m);
}

WAYFIX_HOST_DEVICE inline bool IsKnown(float relief) { return fabsf(relief) < INFINITY; }

/// A cell ready for the search.
struct SearchCell {
  /// The slot that it falls on at the search's most south-westerly offset.
  uint32_t first_slot;
  Texel texel;  ///< Empty if it is off the map, or part of its search would leave the window.
};

/// The search is centred on the prior: of the heading step's result, the paper keeps no shift.
template <typename Window>
WAYFIX_HOST_DEVICE SearchCell ToSearchCell(const SweepCell& cell, const Window& map,
                                           const Request& request, const Correction& correction,
                                           const SearchSettings& search) {
  const Float3 position_m = Oriented(cell.position_m, correction);
  const int column = FloorToInt(ColumnOf(position_m.x, request)) - search.side / 2;
  const int row = FloorToInt(RowOf(position_m.y, request)) - search.side / 2;
  if (Lesser(column, row) < 0 || Greater(column, row) > window::kSide - search.side) return {};
  const float relief = ReliefOf(position_m, map, request, correction);
  if (!IsKnown(relief)) return {};

  const float variance = Square(correction.gain) * cell.intensity_variance;
  const float intensity = Lesser(correction.gain * cell.intensity, kFullIntensity);
  return {window::Slot(request.corner, 0, column, row),
          {TexelWeight(variance, search.intensity_variance_floor),
           static_cast<uint8_t>(RoundToInt(intensity)),
           static_cast<uint8_t>(RoundToInt(CutOff(relief)))}};
}

}  // namespace wayfix
