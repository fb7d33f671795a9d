#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "core/base/options.h"
#include "core/base/text.h"

namespace wayfix {

/// One number, switch or enumeration of an options struct. It points into the struct.
struct Setting {
  enum class Kind { kReal, kInteger, kSwitch, kEnumeration };

  /// Such as "fusion.gate.sigmas".
  std::string path;
  Kind kind = Kind::kReal;
  /// Checked before `set`, which could not take a value that its type cannot hold.
  Range range{0, 0};
  std::function<double()> get;
  std::function<void(double)> set;
};

/// The visitor behind ListSettings().
class SettingsLister {
 public:
  SettingsLister(std::string prefix, std::vector<Setting>& settings)
      : prefix_(std::move(prefix)), settings_(settings) {}

  template <typename Number>
  void operator()(std::string_view name, Number& value, Range range) {
    Add(name, value, std::is_integral_v<Number> ? Setting::Kind::kInteger : Setting::Kind::kReal,
        range);
  }

  template <typename Value>
  void operator()(std::string_view name, Value& value) {
    if constexpr (std::is_class_v<Value>) {
      SettingsLister nested(fmt::format("{}{}.", prefix_, name), settings_);
      value.Describe(nested);
    } else {
      static_assert(std::is_enum_v<Value> || std::is_same_v<Value, bool>, "a number needs a Range");
      Add(name, value, std::is_enum_v<Value> ? Setting::Kind::kEnumeration : Setting::Kind::kSwitch,
          Range{0, 255});
    }
  }

 private:
  template <typename Value>
  void Add(std::string_view name, Value& value, Setting::Kind kind, Range range) {
    using Number = std::conditional_t<std::is_floating_point_v<Value>, Value, int64_t>;
    // By way of its shortest spelling, so that 0.1f comes out as 0.1.
    const auto get = [&value] {
      return ParseNumber(fmt::format("{}", static_cast<Number>(value))).value_or(0);
    };
    const auto set = [&value](double number) {
      value = static_cast<Value>(static_cast<Number>(number));
    };
    settings_.push_back({fmt::format("{}{}", prefix_, name), kind, range, get, set});
  }

  std::string prefix_;
  std::vector<Setting>& settings_;
};

/// Flattens the Describe() list of `options`, which must outlive the result.
template <typename Options>
std::vector<Setting> ListSettings(Options& options) {
  std::vector<Setting> settings;
  SettingsLister lister("", settings);
  options.Describe(lister);
  return settings;
}

}  // namespace wayfix
