#pragma once

#include <cmath>
#include <compare>
#include <cstdint>
#include <limits>
#include <vector>

#include "core/map/doubt.h"
#include "core/map/sweep/cell.h"
#include "core/map/sweep/surfel.h"

namespace wayfix {

/// The statistics of the points in one column of the world (Wan et al., section III).
struct Cell {
  uint16_t count = 0;  ///< Stops at its largest value. 0 means empty.
  uint8_t intensity = 0;
  uint8_t intensity_sigma = 0;
  float altitude_m = 0;  ///< Over the ellipsoid. Cars, walls and trees count.
  float altitude_sigma_m = 0;
  float ground_m = std::numeric_limits<float>::quiet_NaN();  ///< Of ground points alone.

  bool has_ground() const { return !std::isnan(ground_m); }
};

/// A square of a grid, counted east and north from the grid's origin.
struct GridIndex {
  int east = 0;
  int north = 0;

  auto operator<=>(const GridIndex&) const = default;
};

/// The cell that holds a place.
inline GridIndex CellAt(double easting_m, double northing_m) {
  return {static_cast<int>(std::floor(easting_m * kCellsPerM)),
          static_cast<int>(std::floor(northing_m * kCellsPerM))};
}

/// One of the road levels that a place has.
struct RoadLevel {
  /// The heights of the mapping vehicles that saw it, in whole metres. 0 and 0 if they are unknown.
  int lowest_m = 0;
  int highest_m = 0;
  MapDoubt doubt;
};

/// 32 m by 32 m of one road level: cells in rows that run northward, and structure.
struct Tile {
  static constexpr int kSideBits = 8;
  static constexpr int kSide = 1 << kSideBits;
  static constexpr int kCells = kSide * kSide;
  static constexpr int kSideVoxels = static_cast<int>(kSide * kCellSizeM / kVoxelSizeM);
  static constexpr size_t kMaxLevels = 32;

  /// The tile that holds a cell, and the cell's place in it.
  static GridIndex Holding(GridIndex cell) {
    return {cell.east >> kSideBits, cell.north >> kSideBits};
  }
  static int Offset(GridIndex cell) {
    return (cell.north & (kSide - 1)) * kSide + (cell.east & (kSide - 1));
  }

  /// Which square of `side` cells holds the cell at `offset`, counted as cells are.
  static int Patch(int offset, int side) {
    return offset / kSide / side * (kSide / side) + offset % kSide / side;
  }

  std::vector<Cell> cells = std::vector<Cell>(kCells);
  /// From the south-west corner and over the ellipsoid, by their voxels' rows, columns and heights.
  std::vector<Surfel> surfels;
  RoadLevel level;
};

}  // namespace wayfix
