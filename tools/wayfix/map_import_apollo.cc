#include "wayfix/cli/map_import_apollo.h"

#include "wayfix/apollo_map/lossy_map.h"
#include "wayfix/cli/map_summary.h"
#include "wayfix/cli/progress.h"
#include "wayfix/geo/zone_name.h"
#include "wayfix/map/map_writer.h"

namespace wayfix::cli {

void ImportApolloMap(const MapImportApolloArguments& arguments) {
  const apollo::LossyMap source(
      arguments.source,
      arguments.zone.empty() ? std::nullopt : std::optional(ParseZoneName(arguments.zone)));
  {
    MapWriter writer(arguments.map);
    Progress progress("importing");
    double done = 0;
    for (const apollo::NodeFile& node : source.nodes()) {
      source.Read(node, arguments.height_offset_m,
                  [&](GridIndex index, const Tile& tile) { writer.Add(index, tile); });
      progress.Update(++done / source.nodes().size());
    }
    writer.Commit(source.grid(), {});
  }
  PrintMapSummary(Map(arguments.map), arguments.json);
}

}  // namespace wayfix::cli
