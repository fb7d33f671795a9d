#include "tools/wayfix/check.h"

#include "core/base/error.h"
#include "core/map/map.h"
#include "tools/check/diagnose.h"
#include "tools/check/read_log.h"
#include "tools/wayfix/open_log.h"
#include "tools/wayfix/output/check_output.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

void Check(const CheckArguments& arguments) {
  LogReader log = OpenLog(arguments.log);
  std::optional<Map> map;
  std::optional<check::MapProbe> probe;
  if (!arguments.map.empty()) map.emplace(arguments.map);
  // No fix can be placed in a local map.
  if (map && !map->grid().is_local()) probe = check::ProbeOf(*map);
  check::Survey survey;
  {
    Progress progress("checking");
    survey = check::SurveyWholeLog(log, [&](double share) { progress.Update(share); });
  }
  const check::Report report = check::Diagnose(survey, probe ? &*probe : nullptr);
  const auto format = arguments.json ? FormatCheckAsJson : FormatCheckAsText;
  fmt::print("{}", format(arguments.log, log.header(), survey.channels, report));

  const auto errors = std::ranges::count_if(report.findings, [](const check::Finding& finding) {
    return finding.severity != check::Severity::kWarning;
  });
  if (errors == 0) return;
  // On a terminal or in one file, the verdict should come last.
  if (std::fflush(stdout) != 0) throw Error("cannot write the report");
  throw Error("{}: {} {}; the report gives the remedies", arguments.log, errors,
              errors == 1 ? "error" : "errors");
}

}  // namespace wayfix::cli
