#pragma once

#include <array>
#include <variant>

#include "core/gnss/ephemeris.h"

namespace wayfix::gnss {

/// Where a receiver says that its antenna is.
struct StationPosition {
  std::array<double, 3> ecef_m{};

  bool operator==(const StationPosition&) const = default;
};

/// One thing that a file or a stream tells.
using Record = std::variant<Epoch, Ephemeris, Klobuchar, StationPosition>;

}  // namespace wayfix::gnss
