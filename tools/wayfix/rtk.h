#pragma once

#include <string>

#include "core/formats/gnss/recording_files.h"
#include "core/log/config_sources.h"

namespace wayfix::cli {

struct RtkArguments {
  gnss::RecordingFiles files;
  std::string positions;
  /// Empty for none.
  std::string status;
  bool ecef = false;
  ConfigSources config;
};

void RunRtk(const RtkArguments& arguments);

}  // namespace wayfix::cli
