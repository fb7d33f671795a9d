#pragma once

#include <optional>
#include <vector>

#include "core/formats/pcd/dialect.h"

namespace wayfix::cloud {

struct SweepTimes {
  Time middle;
  Time end;
  /// Each point's time minus `middle`. Empty for a cloud of one instant.
  std::vector<float> offset_s;
};

/// On the clock of `stamp`. Nothing if there are no points, or if their times are not those of one
/// sweep at that stamp.
std::optional<SweepTimes> TimePoints(const Points& points, Time stamp, const Dialect& dialect);

/// The first point's time, if the points' times are absolute and that is a date.
std::optional<Time> StampOfPoints(const Points& points, const Dialect& dialect);

}  // namespace wayfix::cloud
