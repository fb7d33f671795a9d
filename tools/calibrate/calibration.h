#pragma once

#include <functional>
#include <vector>

#include "core/log/log_reader.h"
#include "core/runtime/open_localizer.h"

namespace wayfix::calibrate {

struct Calibration {
  /// The given one, with the parts that the drive showed replaced, and their sigmas stated.
  v1::Rig rig;
  /// Against the given rig.
  std::vector<v1::RigFinding> findings;
  /// The drive did not show the receiver's clock, so the first LiDAR's clock is taken as right.
  bool is_on_lidars_clock = false;
  int passes = 0;
  bool has_settled = false;
};

/// Replays the log with wide doubts in the rig, and again from each result until that stays put.
/// With no map in `setup`, the sweeps serve as odometry. `on_progress` hears the pass, from 1, and
/// the share of it that is done. Throws an Error if the drive shows nothing.
Calibration Calibrate(LogReader& log, const v1::Rig& given, LocalizerSetup setup,
                      const std::function<void(int, double)>& on_progress);

}  // namespace wayfix::calibrate
