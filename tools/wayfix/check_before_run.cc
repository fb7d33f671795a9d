#include "tools/wayfix/check_before_run.h"

#include <spdlog/spdlog.h>

#include "core/base/error.h"
#include "core/map/map.h"
#include "tools/check/diagnose.h"
#include "tools/check/read_log.h"
#include "tools/wayfix/output/check_output.h"

namespace wayfix::cli {
namespace {

check::Report DiagnoseStart(const check::Survey& survey, const std::string& map_folder) {
  if (map_folder.empty()) return check::Diagnose(survey);
  try {
    const Map map(map_folder);
    if (map.grid().is_local()) return check::Diagnose(survey);
    const check::MapProbe probe = check::ProbeOf(map);
    return check::Diagnose(survey, &probe);
  } catch (const Error&) {
    // A fault of the map is the run's to report, or to ride out.
    return check::Diagnose(survey);
  }
}

std::string FindingAsLine(const std::string& log, const check::Finding& finding) {
  const std::string line = fmt::format("{} ({}): {}. {}", finding.code, SubjectOf(finding),
                                       finding.evidence, finding.remedy);
  return finding.repair.empty() ? line : line + " Run: " + RepairCommand(log, finding.repair);
}

}  // namespace

void CheckBeforeRun(LogReader& log, const FrameSelection& selection, const std::string& map,
                    bool force) {
  const std::string path = log.path().string();
  const check::Report report = DiagnoseStart(check::SurveyStartOfLog(log, selection.kinds), map);
  // The gravest finding comes first.
  const bool stops = !force && !report.findings.empty() &&
                     report.findings.front().severity == check::Severity::kFatal;
  for (size_t i = stops ? 1 : 0; i < report.findings.size(); ++i) {
    spdlog::warn("{}: {}", stops ? "also" : "warning", FindingAsLine(path, report.findings[i]));
  }
  if (!stops) return;
  throw Error("{}: not localized (`wayfix check` says more, and --force goes on): {}", path,
              FindingAsLine(path, report.findings.front()));
}

}  // namespace wayfix::cli
