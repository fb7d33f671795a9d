#pragma once

#include <cmath>
#include <cstdint>

#include "core/map/sweep/cell.h"
#include "core/map/sweep/host_device.h"

namespace wayfix {

WAYFIX_HOST_DEVICE inline int RoundToInt(float value) { return static_cast<int>(rintf(value)); }
WAYFIX_HOST_DEVICE inline int FloorToInt(float value) { return static_cast<int>(floorf(value)); }

/// A cell of the map or of the sweep as the matcher compares them. It packs into two bytes.
///
/// Its altitude is a relief: the height over the map's smoothed ground, cut off at about half a
/// metre. A wall's mean altitude depends on where it is seen from, but its relief does not. An
/// empty cell has no intensity, and the relief of level ground, since a wall would have been seen.
struct Texel {
  static constexpr int kFullWeight = 7;
  static constexpr int kLevelRelief = 5;  ///< The steps below it are for kerbs and ditches.
  static constexpr int kTopRelief = 31;
  static constexpr int kReliefShift = 8;
  static constexpr int kWeightShift = 13;

  /// The inverse of the intensity's variance, from 1 to kFullWeight. 0 means empty.
  uint8_t weight = 0;
  uint8_t intensity = 0;
  uint8_t relief = kLevelRelief;

  WAYFIX_HOST_DEVICE constexpr uint16_t Packed() const {
    return static_cast<uint16_t>(weight << kWeightShift | relief << kReliefShift | intensity);
  }

  WAYFIX_HOST_DEVICE static constexpr Texel Unpacked(uint16_t bits) {
    return {static_cast<uint8_t>(bits >> kWeightShift), static_cast<uint8_t>(bits),
            static_cast<uint8_t>(bits >> kReliefShift & kTopRelief)};
  }
};

/// A cell with one point has no variance, so every cell's is raised by `variance_floor`.
WAYFIX_HOST_DEVICE inline uint8_t TexelWeight(float variance, float variance_floor) {
  const float weight = Texel::kFullWeight * variance_floor / (variance + variance_floor);
  return static_cast<uint8_t>(Greater(1, RoundToInt(weight)));
}

/// A height over the ground in steps of relief, before and after it is cut off.
WAYFIX_HOST_DEVICE inline float ReliefSteps(float height_m, float step_m) {
  return height_m * (1 / step_m) + Texel::kLevelRelief;
}
WAYFIX_HOST_DEVICE inline float CutOff(float relief) {
  return Bounded<float>(relief, 0, Texel::kTopRelief);
}

/// The ground's altitude is in centimetres over the ellipsoid, modulo 655.36 m. Only differences
/// are used, so no base height is needed. This value stands for unknown ground.
constexpr uint16_t kNoGround = 0;

WAYFIX_HOST_DEVICE inline int AltitudeDifferenceCm(uint16_t first_cm, uint16_t second_cm) {
  return static_cast<int16_t>(first_cm - second_cm);
}

}  // namespace wayfix
