#pragma once

#include <string>

namespace wayfix::cli {

struct EvalArguments {
  std::string run;
  std::string reference;
  bool json = false;
  std::string reference_tum;
};

void Eval(const EvalArguments& arguments);

}  // namespace wayfix::cli
