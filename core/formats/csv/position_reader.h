#pragma once

#include <string>
#include <vector>

#include "core/base/remarks.h"
#include "core/formats/csv/source.h"
#include "wayfix/v1/sensors.pb.h"

namespace wayfix::csv {

/// Reads a position file of RTKLIB's: in degrees, in degrees, minutes and seconds or in ECEF; timed
/// by week or by date; with or without velocities. Each fix arrives at its own time, and they come
/// back in that order. `clock` is "gpst" or "utc" for a file with no header, and else empty.
std::vector<v1::GnssFix> ReadPositions(const std::string& path, const std::string& clock);

/// ReadPositions() or ReadNmea(), by the file's content. There is at least one fix.
std::vector<v1::GnssFix> ReadFixes(const FixFile& file, Remarks& remarks);

}  // namespace wayfix::csv
