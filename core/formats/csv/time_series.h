#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/formats/csv/source.h"
#include "core/geo/time.h"

namespace wayfix::csv {

struct TimedRow {
  Time time;
  std::array<double, 6> values{};
};

/// Reads the columns of these names, of which the first is the time and up to six follow. A table
/// with no header must have just those columns. The rows come back in the order of their times.
/// `near` settles the week of a clock that counts seconds of the GPS week.
std::vector<TimedRow> ReadTimeSeries(const std::string& path, const std::vector<std::string>& names,
                                     const Clock& clock, std::optional<Time> near);

}  // namespace wayfix::csv
