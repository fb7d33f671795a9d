#pragma once

#include <string>

#include "core/fusion/options.h"
#include "core/gnss/rtk_options.h"
#include "core/lidar/options.h"
#include "core/log/config_sources.h"
#include "core/map/options.h"

namespace wayfix {

struct Configuration {
  WAYFIX_OPTIONS("Config", "Every setting. One that a file leaves out keeps its default.");

  // Field 1 is the file's format_version.
  WAYFIX_GROUP(2, FusionOptions, fusion);
  WAYFIX_GROUP(3, MatcherOptions, lidar);
  WAYFIX_GROUP(4, MapOptions, map);
  WAYFIX_GROUP(5, gnss::RtkOptions, rtk);
};

/// The defaults, then the file, then each assignment. Throws an Error that names a bad setting.
Configuration LoadConfiguration(const ConfigSources& sources);

/// The inverse of FormatConfiguration().
Configuration ParseConfiguration(const std::string& text);

/// Every setting, as a file that --config reads.
std::string FormatConfiguration(Configuration configuration);

}  // namespace wayfix
