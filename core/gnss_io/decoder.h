#pragma once

#include <array>
#include <string_view>
#include <variant>
#include <vector>

#include "wayfix/gnss/ephemeris.h"

namespace wayfix::gnss {

/// Where a receiver says that its antenna is.
struct StationPosition {
  std::array<double, 3> ecef_m{};

  bool operator==(const StationPosition&) const = default;
};

/// One thing that a file or a stream tells.
using Record = std::variant<Epoch, Ephemeris, Klobuchar, StationPosition>;

/// Turns the bytes of one format into records. How the bytes are cut into pieces does not matter.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// Appends the records that these bytes complete.
  virtual void Feed(std::string_view bytes, std::vector<Record>& records) = 0;
  /// Appends what was held back, once there are no more bytes.
  virtual void Finish(std::vector<Record>& records) = 0;
};

}  // namespace wayfix::gnss
