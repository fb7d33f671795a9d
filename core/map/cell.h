#pragma once

#include <cstdint>

namespace wayfix {

/// The side of a cell, in grid metres.
constexpr double kCellSizeM = 0.125;

/// Intensities are scaled to run from 0 to this, whatever the sensor reports.
constexpr double kFullIntensity = 255;

}  // namespace wayfix
