#include "tools/wayfix/import_kitti.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "core/formats/import/kitti_import.h"
#include "tools/wayfix/output/import_remarks.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

void ImportKitti(const ImportKittiArguments& arguments) {
  kitti::ImportCounts counts;
  {
    Progress progress("importing");
    counts = kitti::Import(
        arguments.drive, arguments.log, [&](double share_done) { progress.Update(share_done); },
        arguments.oxts);
  }
  fmt::print("{}: {} sweeps of {} points, {} IMU samples, {} GNSS fixes, {} reference poses\n",
             arguments.log, counts.sweeps, counts.points, counts.oxts_records, counts.fixes,
             counts.oxts_records);
  if (counts.invalid_points > 0) {
    spdlog::warn("dropped {} points with a NaN or infinite value", counts.invalid_points);
  }
  PrintRemarks(counts.remarks);
  spdlog::info(
      "KITTI's GNSS fixes are the same solution as its reference: a run with GNSS shows that it "
      "works, not how accurate it is");
}

}  // namespace wayfix::cli
