#pragma once

#include <cstdint>

#include "core/lidar/backend/texel.h"
#include "core/map/sweep/surfel.h"

namespace wayfix {

/// A surfel as the map window holds it.
struct alignas(8) PackedSurfel {
  static constexpr float kPlaceSteps = 256;
  static constexpr float kAxisSteps = 127;
  static constexpr float kSigmaStepM = 0.003F;

  uint16_t altitude_cm;  ///< As the ground's is.
  uint8_t east;          ///< Within its column.
  uint8_t north;
  int8_t axis[3];
  uint8_t shape;  ///< Twice the sigma's steps, plus 1 for a pole. 0 for no surfel.

  static PackedSurfel Of(const Surfel& surfel) {
    const auto within = [](float place_m) {
      return static_cast<uint8_t>(kPlaceSteps * (place_m - floorf(place_m)));
    };
    const auto part = [](float share) {
      return static_cast<int8_t>(RoundToInt(kAxisSteps * share));
    };
    const int sigma = Bounded(RoundToInt(surfel.sigma_m / kSigmaStepM), 1, INT8_MAX);
    return {static_cast<uint16_t>(RoundToInt(100 * surfel.centre_m.z)),
            within(surfel.centre_m.x),
            within(surfel.centre_m.y),
            {part(surfel.axis.x), part(surfel.axis.y), part(surfel.axis.z)},
            static_cast<uint8_t>(2 * sigma + (surfel.is_pole ? 1 : 0))};
  }

  /// From its column's south-west corner, at an altitude.
  WAYFIX_HOST_DEVICE Float3 Centre(uint16_t from_altitude_cm) const {
    return {east / kPlaceSteps, north / kPlaceSteps,
            0.01F * AltitudeDifferenceCm(altitude_cm, from_altitude_cm)};
  }

  WAYFIX_HOST_DEVICE Surfel At(Float3 centre_m) const {
    return {centre_m, 1 / kAxisSteps * Float3{1.0F * axis[0], 1.0F * axis[1], 1.0F * axis[2]},
            kSigmaStepM * (shape >> 1), (shape & 1) != 0};
  }
};

/// The structure over one square metre. Of a tall wall it has an even share.
struct SurfelColumn {
  static constexpr int kSize = 8;

  PackedSurfel surfels[kSize];
};

}  // namespace wayfix
