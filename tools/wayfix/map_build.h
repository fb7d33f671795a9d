#pragma once

#include <string>
#include <vector>

#include "core/log/config_sources.h"
#include "core/log/slice.h"

namespace wayfix::cli {

/// Sweeps with poses, and a map.
struct MapLogsArguments {
  std::vector<std::string> logs;
  std::string map;
  Slice sweeps;
  /// Empty for the logs' own poses.
  std::string survey;
  ConfigSources config;
  bool json = false;
};

struct MapBuildArguments : MapLogsArguments {
  std::string zone;  ///< Empty for that of the first sweep.
};

void BuildMap(const MapBuildArguments& arguments);

/// Says how well logs' sweeps agree with a map, as a build does. Throws an Error if they do not.
void VerifyMap(const MapLogsArguments& arguments);

}  // namespace wayfix::cli
