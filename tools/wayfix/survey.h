#pragma once

#include <string>
#include <vector>

#include "core/log/config_sources.h"

namespace wayfix::cli {

struct SurveyArguments {
  std::vector<std::string> logs;
  std::string survey;
  /// Empty, or the map that the logs are to fit.
  std::string map;
  int threads = 0;  ///< 0 for one on each core.
  /// Only follow the logs, and keep that for a later survey with the same output.
  bool odometry_only = false;
  ConfigSources config;
  bool json = false;
  /// Another command runs it, and has standard output for its own result.
  bool is_step = false;
};

void SurveyLogs(const SurveyArguments& arguments);

}  // namespace wayfix::cli
