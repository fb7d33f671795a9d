#pragma once

#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "core/base/error.h"

// Each setting is defined once, as a member of an options struct:
//
//   struct DelayOptions {
//     WAYFIX_OPTIONS("DelayConfig", "Late measurements.");
//     WAYFIX_NUMBER(1, double, buffer_s, 2, {0.01, 30}, "s", "How late one may be.", kCommon);
//     WAYFIX_SWITCH(2, enabled, true, "Whether late ones are used.");
//     WAYFIX_GROUP(3, GateOptions, gate);
//   };
//
// The first argument is the field's number in the Protobuf message, and never changes. Validation
// and the configuration reader walk these definitions, and tools/dev/refresh_expected.sh writes the
// schemas and the reference page from them. A struct whose settings depend on each other adds
// `void Check() const`, which throws an Error.

#define WAYFIX_OPTIONS(message, meaning)                  \
  static constexpr std::string_view kMessage = (message); \
  static constexpr std::string_view kMeaning = (meaning); \
  template <typename Visitor>                             \
  void Describe(Visitor& visit) {                         \
    ::wayfix::DescribeFields(*this, visit);               \
  }                                                       \
  static_assert(true)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types, names and braced lists.
#define WAYFIX_FIELD(number, ...)                                      \
  template <typename Visitor>                                          \
  void DescribeField(Visitor& visit, ::wayfix::FieldNumber<number>) {  \
    static_assert(number >= 1 && number <= ::wayfix::kMaxFieldNumber); \
    visit(__VA_ARGS__);                                                \
  }

/// After the default come the range in braces, the unit, the meaning and, for a few, kCommon.
#define WAYFIX_NUMBER(number, Type, name, initial, low, high, unit, ...)             \
  WAYFIX_FIELD(number, ::wayfix::Definition(#name, number, unit, __VA_ARGS__), name, \
               ::wayfix::Range low, high)                                            \
  Type name = initial

#define WAYFIX_SWITCH(number, name, initial, ...)                                  \
  WAYFIX_FIELD(number, ::wayfix::Definition(#name, number, "", __VA_ARGS__), name) \
  bool name = initial

/// `choices` spells the enumeration's values in a configuration, from 0 up: "OFF, ROBUST".
#define WAYFIX_CHOICE(number, Type, name, initial, choices, ...)                        \
  WAYFIX_FIELD(number, ::wayfix::Definition(#name, number, choices, __VA_ARGS__), name) \
  Type name = Type::initial

#define WAYFIX_GROUP(number, Type, name)                          \
  WAYFIX_FIELD(number, ::wayfix::Definition(#name, number), name) \
  Type name
// NOLINTEND(bugprone-macro-parentheses)

namespace wayfix {

/// The values that make sense for a setting, both ends included.
struct Range {
  double min;
  double max;
};

/// Marks the few settings that a user may need. The reference page shows them first.
constexpr bool kCommon = true;

/// What a setting's definition says of it, beside its default and its range.
struct Definition {
  constexpr Definition(const char* setting, int number = 0, std::string_view unit_or_choices = "",
                       std::string_view comment = "", bool is_common = false)
      : name(setting), field(number), unit(unit_or_choices), meaning(comment), common(is_common) {}

  constexpr operator std::string_view() const { return name; }

  std::string_view name;
  int field;
  std::string_view unit;  ///< For an enumeration, its choices.
  std::string_view meaning;
  bool common;
};

template <int Number>
struct FieldNumber {};
constexpr int kMaxFieldNumber = 32;

/// Calls `visit(definition, value, range)` for each number, and `visit(definition, value)` for each
/// switch, choice and group, in the order of their fields.
template <int Number = 1, typename Options, typename Visitor>
void DescribeFields(Options& options, Visitor& visit) {
  if constexpr (requires { options.DescribeField(visit, FieldNumber<Number>()); }) {
    options.DescribeField(visit, FieldNumber<Number>());
  }
  if constexpr (Number < kMaxFieldNumber) DescribeFields<Number + 1>(options, visit);
}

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
