#pragma once

#include <string_view>
#include <vector>

#include "core/gnss/record.h"

namespace wayfix::gnss {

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
