#pragma once

#include <string>
#include <vector>

#include "wayfix/cli/config.h"
#include "wayfix/io/slice.h"

namespace wayfix::cli {

/// Sweeps with reference poses, and a map.
struct SurveyArguments {
  std::vector<std::string> logs;
  std::string map;
  Slice sweeps;
  ConfigArguments config;
  bool json = false;
};

struct MapBuildArguments : SurveyArguments {
  std::string zone;  ///< Empty for that of the first sweep.
};

void BuildMap(const MapBuildArguments& arguments);

/// Says how well logs' sweeps agree with a map, as a build does. Throws an Error if they do not.
void VerifyMap(const SurveyArguments& arguments);

}  // namespace wayfix::cli
