#pragma once

namespace wayfix {

/// How well a part of a map is known, as standard deviations along each horizontal axis.
struct MapDoubt {
  /// Of a place against its surroundings in the map: how far the mapping poses disagree.
  float blur_m = 0;
  /// Of the map there against the earth.
  float earth_m = 0;

  bool operator==(const MapDoubt&) const = default;
};

/// A doubt beyond this says no more.
constexpr float kMaxDoubtM = 1000;

}  // namespace wayfix
