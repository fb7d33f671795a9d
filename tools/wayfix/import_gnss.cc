#include "tools/wayfix/import_gnss.h"

#include <fmt/format.h>

#include "core/formats/import/gnss_import.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

void ImportGnss(const ImportGnssArguments& arguments) {
  gnss::ImportCounts counts;
  {
    Progress progress("importing");
    counts = gnss::Import(arguments.files, arguments.merge, arguments.log,
                          [&](double share_done) { progress.Update(share_done); });
  }
  for (const std::string& warning : counts.remarks.warnings) PrintWarning(warning);
  fmt::print("{}: {} rover epochs, {} base epochs, {} ephemerides\n", arguments.log,
             counts.rover_epochs, counts.base_epochs, counts.ephemerides);
}

}  // namespace wayfix::cli
