#pragma once

#include <string>
#include <vector>

#include "wayfix/cli/config.h"
#include "wayfix/io/slice.h"

namespace wayfix::cli {

struct MapBuildArguments {
  std::vector<std::string> logs;
  std::string map;
  Slice sweeps;
  ConfigArguments config;
};

void BuildMap(const MapBuildArguments& arguments);

}  // namespace wayfix::cli
