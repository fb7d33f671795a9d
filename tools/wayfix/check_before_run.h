#pragma once

#include <string>

#include "core/log/log_reader.h"

namespace wayfix::cli {

/// The quick checks, on the start of the selected sensors and never on the reference. `map` is
/// empty for a run with no LiDAR. It throws an Error for a fatal finding unless `force`, and warns
/// of the others. Call Select() on the log afterwards.
void CheckBeforeRun(LogReader& log, const FrameSelection& selection, const std::string& map,
                    bool force);

}  // namespace wayfix::cli
