#pragma once

#include <string>
#include <vector>

namespace wayfix {

/// Where settings come from: a file, if any, and then texts such as "fusion.gate.sigmas=5".
struct ConfigSources {
  std::string file;
  std::vector<std::string> assignments;
};

}  // namespace wayfix
