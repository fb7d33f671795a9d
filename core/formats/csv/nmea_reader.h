#pragma once

#include <string>
#include <vector>

#include "core/base/remarks.h"
#include "core/formats/csv/source.h"
#include "wayfix/v1/sensors.pb.h"

namespace wayfix::csv {

/// Whether a regular file has NMEA sentences near its start, or is no text at all.
bool MayHoldNmea(const std::string& path);

/// Reads the GGA sentences of NMEA 0183, with the dates of RMC or ZDA and the deviations of GST.
/// They may be mixed with a receiver's binary messages, and packed with gzip. Each fix arrives at
/// its own time, and they come back in that order.
std::vector<v1::GnssFix> ReadNmea(const FixFile& file, Remarks& remarks);

}  // namespace wayfix::csv
