#include "wayfix/cli/map_build.h"

#include <spdlog/spdlog.h>

#include "wayfix/cli/configuration.h"
#include "wayfix/cli/posed_sweeps.h"
#include "wayfix/cli/progress.h"
#include "wayfix/map/builder.h"

namespace wayfix::cli {

void BuildMap(const MapBuildArguments& arguments) {
  MapBuilder builder(LoadConfiguration(arguments.config).map);
  // A fault in the last log or in the output should not wait for the work on the first.
  for (const std::string& log : arguments.logs) PosedSweeps(log, arguments.sweeps).rig();
  MapWriter writer(arguments.map);
  {
    Progress progress("mapping");
    for (size_t index = 0; index < arguments.logs.size(); ++index) {
      for (PosedSweeps sweeps(arguments.logs[index], arguments.sweeps); sweeps.Next();) {
        try {
          builder.Add(sweeps.points(), sweeps.motion(), sweeps.rig());
        } catch (const Error& error) {
          throw Error("{}: {}", arguments.logs[index], error.what());
        }
        progress.Update((index + sweeps.share_read()) / arguments.logs.size());
      }
    }
  }
  {
    Progress progress("writing the map");
    builder.Write(writer, [&](double share_done) { progress.Update(share_done); });
  }
  fmt::print("{}: {} tiles from {} sweeps\n", arguments.map, Map(arguments.map).tiles().size(),
             builder.sweeps());
  if (builder.invalid_points() > 0) {
    spdlog::warn("dropped {} points with a NaN or infinite value", builder.invalid_points());
  }
}

}  // namespace wayfix::cli
