#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "core/base/remarks.h"
#include "core/formats/gnss/recording_files.h"

namespace wayfix::gnss {

struct ImportCounts {
  size_t rover_epochs = 0;
  size_t base_epochs = 0;
  size_t ephemerides = 0;
  Remarks remarks;
};

/// Writes raw GNSS data as a log. The rig, frames and reference poses of the log `merge` go into it
/// too, unless that is empty. `report` gets the share that is done. After an Error there is no new
/// log.
ImportCounts Import(const RecordingFiles& files, const std::string& merge, const std::string& log,
                    const std::function<void(double)>& report);

}  // namespace wayfix::gnss
