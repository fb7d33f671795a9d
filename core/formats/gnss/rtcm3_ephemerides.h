#pragma once

#include <optional>

#include "core/formats/gnss/bits.h"
#include "core/gnss/ephemeris.h"

namespace wayfix::gnss {

/// Reads message 1019, 1020, 1042, 1044, 1045 or 1046 from after its number. Nothing for another
/// `type`, or if the message is short or implausible.
std::optional<Ephemeris> ReadRtcm3Ephemeris(int type, BitReader& bits, GpsTime near);

}  // namespace wayfix::gnss
