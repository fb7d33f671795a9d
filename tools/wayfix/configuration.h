#pragma once

#include <string>
#include <vector>

#include "wayfix/fusion/options.h"

namespace wayfix::cli {

/// Every setting of the program: the twin of v1::Config.
struct Configuration {
  FusionOptions fusion;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("fusion", fusion);
  }
};

/// --config and --set.
struct ConfigArguments {
  std::string file;
  std::vector<std::string> assignments;
};

/// The defaults, then the file, then each assignment. Throws an Error that names a bad setting.
Configuration LoadConfiguration(const ConfigArguments& arguments);

/// Every setting, as a file that --config reads.
std::string FormatConfiguration(Configuration configuration);

/// `wayfix config`.
void PrintConfiguration(const ConfigArguments& arguments);

}  // namespace wayfix::cli
