#pragma once

#include <cmath>
#include <cstdint>

#include "wayfix/sweep/cell.h"
#include "wayfix/sweep/host_device.h"

namespace wayfix {

/// A cell of the map or of the sweep as the matcher compares them, in four bytes.
struct alignas(4) Texel {
  static constexpr int kFullWeight = 127;

  /// The inverse of the intensity's variance, from 1 to kFullWeight. 0 means empty.
  uint8_t weight;
  uint8_t intensity;
  /// Over the ellipsoid, modulo 655.36 m. Only differences are used, so no base height is needed.
  uint16_t altitude_cm;
};

WAYFIX_HOST_DEVICE inline int RoundToInt(float value) { return static_cast<int>(rintf(value)); }
WAYFIX_HOST_DEVICE inline int FloorToInt(float value) { return static_cast<int>(floorf(value)); }

/// A cell with one point has no variance, so every cell's is raised by `variance_floor`.
WAYFIX_HOST_DEVICE inline uint8_t TexelWeight(float variance, float variance_floor) {
  const float weight = Texel::kFullWeight * variance_floor / (variance + variance_floor);
  return static_cast<uint8_t>(Greater(1, RoundToInt(weight)));
}

WAYFIX_HOST_DEVICE inline int AltitudeDifferenceCm(uint16_t first_cm, uint16_t second_cm) {
  return static_cast<int16_t>(first_cm - second_cm);
}

}  // namespace wayfix
