#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace wayfix {

/// What a reader has to tell the user about work that succeeded. The program prints it.
struct Remarks {
  /// What was found out or taken for granted.
  std::vector<std::string> notes;
  /// What may spoil the result, with its remedy.
  std::vector<std::string> warnings;
};

/// Takes a line for the user at once, since the library itself prints nothing.
using Tell = std::function<void(const std::string&)>;

/// Hears how far long work has come, from 0 to 1 in each of its stages. It may throw to end it.
using ShowProgress = std::function<void(std::string_view stage, double share_done)>;

}  // namespace wayfix
