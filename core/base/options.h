#pragma once

#include <string>
#include <string_view>
#include <type_traits>

#include "wayfix/base/error.h"

// An options struct holds its defaults, and lists its settings once:
//
//   template <typename Visitor>
//   void Describe(Visitor& visit) {
//     visit("max_range_m", max_range_m, Range{5, 100});  // a number
//     visit("deskew", deskew);                           // a switch or an enumeration
//     visit("belief", belief);                           // a nested options struct
//   }
//
// The names are those of config.proto, and an enumeration's values are its numbers there. Both
// validation and the configuration reader walk this list. A struct whose settings depend on each
// other adds `void Check() const`, which throws an Error.

namespace wayfix {

/// The values that make sense for a setting, both ends included.
struct Range {
  double min;
  double max;
};

/// The visitor behind Validate().
class OptionsValidator {
 public:
  explicit OptionsValidator(std::string prefix) : prefix_(std::move(prefix)) {}

  template <typename Number>
  void operator()(std::string_view name, Number& value, Range range) const {
    const auto number = static_cast<double>(value);
    const bool in_range = number >= range.min && number <= range.max;  // False for NaN.
    if (!in_range) {
      throw Error("{}{} is {}, but must be between {} and {}", prefix_, name, value, range.min,
                  range.max);
    }
  }

  template <typename Setting>
  void operator()(std::string_view name, Setting& setting) const {
    if constexpr (std::is_class_v<Setting>) {
      OptionsValidator(fmt::format("{}{}.", prefix_, name)).Walk(setting);
    }
  }

  template <typename Options>
  void Walk(Options& options) const {
    options.Describe(*this);
    if constexpr (requires { options.Check(); }) options.Check();
  }

 private:
  std::string prefix_;
};

/// Returns `options`, or throws an Error that names the first senseless setting.
/// `prefix` is the struct's path in the configuration, such as "lidar.".
template <typename Options>
Options Validate(Options options, std::string prefix = "") {
  OptionsValidator(std::move(prefix)).Walk(options);
  return options;
}

}  // namespace wayfix
