#pragma once

#include <spdlog/spdlog.h>

#include "core/base/remarks.h"

namespace wayfix::cli {

inline void PrintRemarks(const Remarks& remarks) {
  for (const std::string& note : remarks.notes) spdlog::info("{}", note);
  for (const std::string& warning : remarks.warnings) spdlog::warn("warning: {}", warning);
}

}  // namespace wayfix::cli
