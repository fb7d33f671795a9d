#pragma once

#include <string>
#include <vector>

namespace wayfix::cli {

/// --config and --set. Apart from Configuration, so that the flags compile without Eigen.
struct ConfigArguments {
  std::string file;
  std::vector<std::string> assignments;
};

/// `wayfix config`.
void PrintConfiguration(const ConfigArguments& arguments);

}  // namespace wayfix::cli
