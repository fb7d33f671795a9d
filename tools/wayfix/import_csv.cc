#include "tools/wayfix/import_csv.h"

#include <fmt/format.h>

#include "core/formats/import/csv_import.h"
#include "tools/wayfix/output/import_remarks.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

void ImportCsv(const ImportCsvArguments& arguments) {
  csv::ImportCounts counts;
  {
    Progress progress("importing");
    counts = csv::Import(arguments.source, arguments.log,
                         [&](double share_done) { progress.Update(share_done); });
  }
  fmt::print("{}: {} IMU samples, {} GNSS fixes, {} wheel speeds\n", arguments.log,
             counts.imu_samples, counts.fixes, counts.wheel_speeds);
  PrintRemarks(counts.remarks);
}

}  // namespace wayfix::cli
