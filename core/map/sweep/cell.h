#pragma once

namespace wayfix {

/// The side of a cell, in grid metres.
constexpr float kCellSizeM = 0.125F;
constexpr float kCellsPerM = 1 / kCellSizeM;

/// Intensities are scaled to run from 0 to this, whatever the sensor reports.
constexpr float kFullIntensity = 255;

}  // namespace wayfix
