#include "tools/wayfix/map_import_apollo.h"

#include "core/formats/apollo/lossy_map.h"
#include "core/geo/zone_name.h"
#include "core/mapping/map_writer.h"
#include "tools/wayfix/output/map_summary.h"
#include "tools/wayfix/output/progress.h"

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
