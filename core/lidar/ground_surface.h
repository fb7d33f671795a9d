#pragma once

#include <array>

#include "core/map/tile.h"

namespace wayfix {

/// The smooth surface that a tile's relief is measured from: the mean ground of each square metre,
/// carried on under walls and cars. Map and sweep are measured from the same surface, so it need
/// not be exact.
class GroundSurface {
 public:
  explicit GroundSurface(const Tile& tile);

  /// The altitude at a place, in cells from the tile's south-west corner.
  float At(float column, float row) const;
  /// Whether an occupied cell is within about 2 m.
  bool IsNearMappedCells(GridIndex cell) const;

 private:
  static constexpr int kPatchCells = 8;
  static constexpr int kSide = Tile::kSide / kPatchCells;

  /// A value for each square metre, or NaN.
  using Patches = std::array<float, size_t{kSide} * kSide>;

  /// Gives each patch that has no value the mean of its neighbours'. Tells whether any got one.
  static bool Spread(Patches& patches);

  Patches altitude_m_;
  Patches lowest_m_;  ///< Of any cell, spread by 2 m.
};

}  // namespace wayfix
