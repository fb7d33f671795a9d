#pragma once

#include <filesystem>
#include <functional>

#include "tools/check/repair.h"

namespace wayfix::check {

/// Writes a repaired copy of a log, in the order of the new arrival times, holding one frame of
/// each channel at a time. The notes of the live service are left out. Returns the count of each
/// channel.
PerChannel<uint64_t> RewriteLog(const std::filesystem::path& input, Repair repair,
                                const std::filesystem::path& output,
                                const std::function<void(double)>& report_progress);

}  // namespace wayfix::check
