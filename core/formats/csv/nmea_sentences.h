#pragma once

#include <functional>
#include <string>
#include <vector>

namespace wayfix::csv {

struct NmeaSentence {
  /// In upper case. The first is the type without its talker, such as "GGA".
  std::vector<std::string> fields;
  enum class Checksum { kAbsent, kWrong, kRight } checksum = Checksum::kAbsent;
};

/// Gives `take` the standard sentences in a file's first `max_bytes`, and returns whether it has
/// more bytes. An Error that `take` throws gains the file's name and the line's number.
bool ForEachNmeaSentence(const std::string& path, size_t max_bytes,
                         const std::function<void(const NmeaSentence&)>& take);

}  // namespace wayfix::csv
