#pragma once

#include <string>

#include "core/formats/gnss/recording_files.h"

namespace wayfix::cli {

struct ImportGnssArguments {
  gnss::RecordingFiles files;
  /// A log whose rig, frames and reference poses go into the new one. Empty for none.
  std::string merge;
  std::string log;
};

void ImportGnss(const ImportGnssArguments& arguments);

}  // namespace wayfix::cli
