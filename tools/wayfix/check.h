#pragma once

#include <string>

namespace wayfix::cli {

struct CheckArguments {
  std::string log;
  std::string map;
  bool json = false;
};

/// Prints the report. Throws an Error afterwards if it found one.
void Check(const CheckArguments& arguments);

}  // namespace wayfix::cli
