#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

#include "core/base/error.h"

namespace wayfix {

static_assert(std::endian::native == std::endian::little, "the file formats are little-endian");

/// Appends a number's little-endian bytes.
template <typename Number>
void AppendBytes(std::string& bytes, Number value) {
  static_assert(std::is_arithmetic_v<Number>);
  const size_t offset = bytes.size();
  bytes.resize(offset + sizeof value);
  std::memcpy(&bytes[offset], &value, sizeof value);
}

/// Reads little-endian numbers from bytes that it does not own. Throws an Error at their end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view Take(size_t size) {
    if (size > rest_.size()) {
      throw Error("it is cut short: {} bytes are needed where {} remain", size, rest_.size());
    }
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  template <typename Number>
  Number Read() {
    static_assert(std::is_arithmetic_v<Number>);
    Number value;
    std::memcpy(&value, Take(sizeof value).data(), sizeof value);
    return value;
  }

  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
};

}  // namespace wayfix
