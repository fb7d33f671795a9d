#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "core/base/error.h"
#include "core/base/text.h"

// What the readers of a run's JSON files share. A file of the wrong shape is a json::exception.

namespace wayfix::eval {

inline nlohmann::json ReadJson(const std::filesystem::path& path, size_t max_bytes) {
  // A value of one byte can take a hundred in memory.
  constexpr std::ptrdiff_t kMaxValues = 1 << 22;
  const std::string text = ReadTextFile(path, max_bytes);
  const auto starts_value = [](char mark) { return mark == ',' || mark == '[' || mark == '{'; };
  if (std::ranges::count_if(text, starts_value) > kMaxValues) {
    throw Error("{}: is over the limit of {} JSON values", path.string(), kMaxValues);
  }
  return nlohmann::json::parse(text);
}

/// Unlike get<uint64_t>(), it takes no negative or floating-point number, which may not fit.
inline uint64_t ToCount(const nlohmann::json& value) {
  return value.get_ref<const nlohmann::json::number_unsigned_t&>();
}

}  // namespace wayfix::eval
