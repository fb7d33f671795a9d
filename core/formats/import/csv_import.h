#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "core/base/remarks.h"
#include "core/formats/csv/source.h"

namespace wayfix::csv {

struct ImportCounts {
  size_t imu_samples = 0;
  size_t fixes = 0;
  size_t wheel_speeds = 0;
  Remarks remarks;
};

/// Writes the files as one log, in which each frame arrives at its own time. `report` gets the
/// share that is done. Any fault of the files is an Error that names it, and leaves no log.
ImportCounts Import(const Source& source, const std::string& log,
                    const std::function<void(double)>& report);

}  // namespace wayfix::csv
