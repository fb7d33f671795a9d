#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>

#include "core/base/remarks.h"

namespace wayfix::kitti {

struct ImportCounts {
  size_t sweeps = 0;
  size_t points = 0;
  size_t invalid_points = 0;  ///< Dropped for a NaN or infinite value.
  size_t oxts_records = 0;    ///< Each gives an IMU sample and a reference pose.
  size_t fixes = 0;           ///< Of the records with a position, up to about 10 a second.
  Remarks remarks;
};

/// Writes a KITTI raw drive as a log. The calibration is in the drive's parent folder. The fixes
/// are the OXTS's positions, which are the reference poses too. They are those in `oxts` if that
/// is given, such as the 100 Hz records of the unsynchronized download.
/// `report_progress` gets the share done. After an Error there is no new log.
ImportCounts Import(const std::filesystem::path& drive, const std::filesystem::path& log,
                    const std::function<void(double)>& report_progress,
                    const std::filesystem::path& oxts = {});

}  // namespace wayfix::kitti
