#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <vector>

#include "core/map/tile.h"

// A tile rounded for storage. Small values keep their detail, and large ones, which are noisy in
// proportion, lose some. Every number here is part of the map format.

namespace wayfix {

/// Levels for whole numbers, spaced as floating-point numbers are: the first 2 << bits are one
/// apart, and each further 1 << bits are twice as far apart as those before.
struct Scale {
  int bits;

  /// The nearest level.
  constexpr int Level(int value) const {
    const int size = value < 0 ? -value : value;
    const int width = std::bit_width(static_cast<unsigned>(size));
    const int shift = std::max(width - bits - 1, 0);
    const int level = (shift << bits) + ((size + (1 << shift >> 1)) >> shift);
    return value < 0 ? -level : level;
  }

  constexpr int Value(int level) const {
    const int size = level < 0 ? -level : level;
    const int shift = std::max((size >> bits) - 1, 0);
    const int value = (size - (shift << bits)) << shift;
    return level < 0 ? -value : value;
  }
};

struct CellLevels {
  enum Layers { kOnlyGround, kMixed, kNoGround };

  int count = 0;  ///< 0 if the cell is empty.
  int layers = kOnlyGround;
  int intensity = 0;
  int intensity_sigma = 0;
  /// Both over the floor of the cell's patch.
  int altitude = 0;
  int ground = 0;
  int altitude_sigma = 0;  ///< 0 where there is only ground.
};

struct TileLevels {
  /// Level 1 is one point, and each further one about four times as many.
  static constexpr int kMaxCountLevel = 9;
  static constexpr Scale kIntensity{3};
  static constexpr Scale kIntensitySigma{1};
  static constexpr int kIntensitySigmaStep = 4;
  static constexpr Scale kAltitude{4};
  static constexpr double kAltitudeStepM = 0.02;
  static constexpr Scale kAltitudeSigma{0};
  static constexpr double kAltitudeSigmaStepM = 0.08;
  /// 100 km, since the matcher counts centimetres in 32 bits.
  static constexpr int kMaxAltitudeSteps = 5'000'000;

  static constexpr int kPatchCells = 8;
  static constexpr int kPatches = Tile::kCells / (kPatchCells * kPatchCells);

  /// Throws an Error if a cell is over 100 km from the earth's surface.
  static TileLevels Of(const Tile& tile);
  Tile Restore() const;

  int FloorUnder(int offset) const { return floors[Tile::Patch(offset, kPatchCells)]; }

  /// For each square metre, in altitude steps: its lowest ground, or with none its lowest cell.
  std::array<int, kPatches> floors = {};
  std::vector<CellLevels> cells = std::vector<CellLevels>(Tile::kCells);
};

}  // namespace wayfix
