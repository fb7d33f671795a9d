#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

namespace wayfix {

/// The one exception for bad input and failed work. Its message is a single line that names the
/// file, the place, the cause and, where there is one, the remedy.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Error(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

}  // namespace wayfix
