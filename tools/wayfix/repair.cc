#include "wayfix/cli/repair.h"

#include "wayfix/base/error.h"
#include "wayfix/check/rewrite.h"
#include "wayfix/cli/open_log.h"
#include "wayfix/cli/progress.h"

namespace wayfix::cli {

void ValidateChange(const check::Change& change) { check::Repair().Add(change); }

void RepairLog(const RepairArguments& arguments) {
  std::error_code missing;
  if (std::filesystem::equivalent(arguments.log, arguments.output, missing)) {
    throw Error("{}: is the log to repair, which may be the only copy; name another file to write",
                arguments.output);
  }
  OpenLog(arguments.log);
  check::PerChannel<uint64_t> counts;
  {
    Progress progress("repairing");
    counts = check::RewriteLog(arguments.log, check::Repair(arguments.changes), arguments.output,
                               [&](double share) { progress.Update(share); });
  }
  std::vector<std::string> parts;
  for (const check::Channel channel : check::kChannels) {
    if (counts[channel] > 0) parts.push_back(fmt::format("{} {}", counts[channel], Name(channel)));
  }
  fmt::print("{}: frames: {}\n", arguments.output,
             parts.empty() ? "none" : fmt::format("{}", fmt::join(parts, ", ")));
}

}  // namespace wayfix::cli
