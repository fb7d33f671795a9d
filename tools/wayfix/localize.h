#pragma once

#include <string>
#include <vector>

#include "core/log/config_sources.h"
#include "core/log/slice.h"
#include "tools/wayfix/near.h"

namespace wayfix::cli {

struct LocalizeArguments {
  std::string log;
  std::string run;
  std::string map;
  /// Replaces the log's, unless empty.
  std::string rig;
  /// Empty means all that the log and the map allow.
  std::vector<std::string> sensors;
  Slice sweeps;
  std::string start = "auto";
  NearArguments near;
  std::string backend = "auto";
  ConfigSources config;
  /// Go on past a fatal finding of the quick checks.
  bool force = false;
};

void Localize(const LocalizeArguments& given);

}  // namespace wayfix::cli
