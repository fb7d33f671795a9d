#pragma once

#include <string>

#include "core/log/config_sources.h"
#include "tools/wayfix/near.h"

namespace wayfix::cli {

struct CalibrateArguments {
  std::string log;
  std::string output;
  std::string map;
  /// The rig to begin with. Empty for the log's.
  std::string rig;
  NearArguments near;
  std::string backend = "auto";
  ConfigSources config;
  bool json = false;
};

void Calibrate(const CalibrateArguments& arguments);

}  // namespace wayfix::cli
