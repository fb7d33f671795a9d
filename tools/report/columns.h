#pragma once

#include <cstddef>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace wayfix::report {

using Json = nlohmann::json;

/// A table as JSON: an array for each column, with null where a row has no value.
class Columns {
 public:
  void StartRow() { ++rows_; }
  /// Rounded, to keep the page small.
  void PutNumber(const std::string& column, std::optional<double> value, int decimals);
  /// Empty text is no value.
  void PutText(const std::string& column, std::string_view text);

  /// Columns may end before the last row, and those with no value at all are left out.
  const Json& json() const { return json_; }

 private:
  Json json_ = Json::object();
  size_t rows_ = 0;
};

/// Binary data as text.
std::string Base64(std::string_view bytes);

}  // namespace wayfix::report
