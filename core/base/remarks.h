#pragma once

#include <string>
#include <vector>

namespace wayfix {

/// What a reader has to tell the user about work that succeeded. The program prints it.
struct Remarks {
  /// What was found out or taken for granted.
  std::vector<std::string> notes;
  /// What may spoil the result, with its remedy.
  std::vector<std::string> warnings;
};

}  // namespace wayfix
