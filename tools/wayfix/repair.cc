#include "tools/wayfix/repair.h"

#include "core/base/output_path.h"
#include "tools/check/rewrite.h"
#include "tools/wayfix/open_log.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

void ValidateChange(const check::Change& change) { check::Repair().Add(change); }

void RepairLog(const RepairArguments& arguments) {
  RefuseToOverwrite({arguments.log}, arguments.output);
  for (const check::Change& change : arguments.changes) {
    if (change.option == "--rig") RefuseToOverwrite({change.value}, arguments.output);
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
