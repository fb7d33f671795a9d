#pragma once

#include "wayfix/csv/time_series.h"

namespace wayfix::csv {

/// Each row holds the specific force and the angular rate, in SI units and the body's axes. Throws
/// an Error if the readings show that the stated units or axes are wrong.
std::vector<TimedRow> ReadImu(const Source& source, std::optional<Time> near);

/// Each row holds a speed.
std::vector<TimedRow> ReadWheelSpeeds(const Source& source, std::optional<Time> near);

}  // namespace wayfix::csv
