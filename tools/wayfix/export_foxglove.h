#pragma once

#include <string>
#include <vector>

namespace wayfix::cli {

struct ExportFoxgloveArguments {
  /// A log, a run's folder, or one of each.
  std::vector<std::string> inputs;
  std::string view;
};

void ExportFoxglove(const ExportFoxgloveArguments& arguments);

}  // namespace wayfix::cli
