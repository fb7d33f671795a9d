#pragma once

#include <filesystem>

#include "core/log/log_reader.h"

namespace wayfix::cli {

/// Says on standard error if the log is a recording that was never finished.
LogReader OpenLog(const std::filesystem::path& path);

}  // namespace wayfix::cli
