#include "tools/report/columns.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace wayfix::report {

void Columns::PutNumber(const std::string& column, std::optional<double> value, int decimals) {
  if (!value) return;
  const double scale = std::pow(10, decimals);
  json_[column][rows_ - 1] = std::round(*value * scale) / scale;
}

void Columns::PutText(const std::string& column, std::string_view text) {
  if (!text.empty()) json_[column][rows_ - 1] = std::string(text);
}

std::string Base64(std::string_view bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (size_t start = 0; start < bytes.size(); start += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - start);
    uint32_t bits = 0;
    for (size_t i = 0; i < count; ++i)
      bits |= static_cast<uint8_t>(bytes[start + i]) << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i) text += i <= count ? kDigits[(bits >> (18 - 6 * i)) & 63] : '=';
  }
  return text;
}

}  // namespace wayfix::report
