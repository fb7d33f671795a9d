#pragma once

#include <string>

#include "wayfix/cli/config.h"
#include "wayfix/gnss_io/recording_files.h"

namespace wayfix::cli {

struct RtkArguments {
  gnss::RecordingFiles files;
  std::string positions;
  /// Empty for none.
  std::string status;
  bool ecef = false;
  ConfigArguments config;
};

void RunRtk(const RtkArguments& arguments);

}  // namespace wayfix::cli
