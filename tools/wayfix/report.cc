#include "tools/wayfix/report.h"

#include <fmt/format.h>

#include "core/base/file.h"
#include "tools/eval/run_format.h"
#include "tools/report/page.h"
#include "tools/wayfix/compare.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

void Report(const ReportArguments& arguments) {
  std::optional<Map> map;
  if (!arguments.map.empty()) map.emplace(arguments.map);
  report::Subject subject = report::ReadSubject(arguments.run, arguments.at_s);
  const std::filesystem::path path = arguments.page.empty() ? subject.folder / eval::kReportFile
                                                            : std::filesystem::path(arguments.page);
  OutputFile page(path);
  if (!arguments.reference.empty()) {
    subject.comparison = CompareWithReference(subject.run, arguments.reference);
  }
  if (map) {
    Progress progress("drawing the map");
    report::AddMap(*map, arguments.map, subject,
                   [&](double share_done) { progress.Update(share_done); });
  }
  page.Write(report::MakePage(subject));
  page.Commit();
  fmt::print("{}\n", path.string());
}

}  // namespace wayfix::cli
