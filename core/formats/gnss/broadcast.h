#pragma once

#include "core/formats/gnss/bits.h"
#include "core/gnss/ephemeris.h"

// The runs of fields that RTCM copies from the satellites' own messages.

namespace wayfix::gnss {

/// Reference times as they are broadcast, on the satellite's own time scale.
struct BroadcastTimes {
  int week = 0;
  double toe_s = 0;
  double toc_s = 0;
};

/// Sets the reference times. `near` settles the week number's overflows.
void SetTimes(const BroadcastTimes& times, GpsTime near, KeplerEphemeris& orbit);

/// From Crs to the square root of the semi-major axis.
void ReadOrbitShape(BitReader& bits, KeplerEphemeris& orbit);
/// From Cic to the rate of the node.
void ReadOrbitPlane(BitReader& bits, KeplerEphemeris& orbit);
/// toc, af2, af1 and af0 of GPS and QZSS.
void ReadGpsClock(BitReader& bits, BroadcastTimes& times, KeplerEphemeris& orbit);

/// Whether the six health bits of GPS or QZSS allow the satellite's use.
bool IsLnavHealthy(System system, uint32_t health);

/// Galileo's accuracy index for "no prediction available".
constexpr uint32_t kGalileoNoAccuracy = 255;

/// GLONASS's tb counts these from the start of the day.
constexpr Duration kGlonassInterval = std::chrono::minutes(15);

}  // namespace wayfix::gnss
