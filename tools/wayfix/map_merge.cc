#include "tools/wayfix/map_merge.h"

#include <spdlog/spdlog.h>

#include "core/base/error.h"
#include "core/base/output_path.h"
#include "core/mapping/merge.h"
#include "tools/wayfix/output/map_summary.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

void MergeMaps(const MapMergeArguments& arguments) {
  // The writer comes first, since it completes a merge that was cut off at its last step.
  MapWriter writer(arguments.map);
  const MapMerger merger({arguments.sources.begin(), arguments.sources.end()}, arguments.replace);
  const std::vector<GridIndex> all = merger.Tiles();
  std::vector<GridIndex> chosen;
  for (size_t number = 0; number < all.size(); ++number) {
    if (arguments.tiles.Contains(number, all.size())) chosen.push_back(all[number]);
  }
  if (chosen.empty()) throw Error("--tiles takes none of the maps' {} tiles", all.size());
  if (chosen.size() < all.size()) {
    RefuseToOverwrite({arguments.sources.begin(), arguments.sources.end()}, arguments.map);
  }
  for (const std::filesystem::path& map : merger.MapsWithoutSums()) {
    spdlog::warn("{}: joining its rounded cells, since {} is not there", map.string(),
                 SumsPathOf(map).string());
  }
  {
    Progress progress("merging");
    merger.Write(chosen, writer, [&](double share_done) { progress.Update(share_done); });
  }
  PrintMapSummary(Map(arguments.map), arguments.json);
}

}  // namespace wayfix::cli
