#pragma once

#include <string>

#include "tools/check/report.h"
#include "wayfix/v1/frame.pb.h"

namespace wayfix::cli {

/// The `wayfix repair` command that makes these changes to a copy of `log`, quoted for a shell.
std::string RepairCommand(const std::string& log, const std::vector<check::Change>& changes);

std::string FormatCheckAsText(const std::string& log, const v1::LogHeader& header,
                              const check::PerChannel<check::ChannelSummary>& channels,
                              const check::Report& report);

std::string FormatCheckAsJson(const std::string& log, const v1::LogHeader& header,
                              const check::PerChannel<check::ChannelSummary>& channels,
                              const check::Report& report);

}  // namespace wayfix::cli
