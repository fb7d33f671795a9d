#pragma once

#include <string>

#include "wayfix/cli/config.h"
#include "wayfix/fusion/options.h"
#include "wayfix/gnss/rtk_options.h"
#include "wayfix/lidar/options.h"
#include "wayfix/map/options.h"

namespace wayfix::cli {

/// Every setting of the program: the twin of v1::Config.
struct Configuration {
  FusionOptions fusion;
  MatcherOptions lidar;
  MapOptions map;
  gnss::RtkOptions rtk;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("fusion", fusion);
    visit("lidar", lidar);
    visit("map", map);
    visit("rtk", rtk);
  }
};

/// The defaults, then the file, then each assignment. Throws an Error that names a bad setting.
Configuration LoadConfiguration(const ConfigArguments& arguments);

/// The inverse of FormatConfiguration().
Configuration ParseConfiguration(const std::string& text);

/// Every setting, as a file that --config reads.
std::string FormatConfiguration(Configuration configuration);

}  // namespace wayfix::cli
