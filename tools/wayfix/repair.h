#pragma once

#include <string>
#include <vector>

#include "tools/check/report.h"

namespace wayfix::cli {

struct RepairArguments {
  std::string log;
  std::string output;
  std::vector<check::Change> changes;
};

/// Throws an Error if the change's value is senseless.
void ValidateChange(const check::Change& change);

void RepairLog(const RepairArguments& arguments);

}  // namespace wayfix::cli
