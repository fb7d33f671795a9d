#pragma once

#include "wayfix/geo/pose.h"
#include "wayfix/geo/time.h"
#include "wayfix/lidar/match_result.h"
#include "wayfix/sweep/sweep_view.h"

namespace wayfix {

/// What the fusion needs of LiDAR localization.
class SweepMatcher {
 public:
  virtual ~SweepMatcher() = default;

  /// `prior` is the predicted pose at the sweep's `time`, with the mean rates over the sweep.
  virtual MatchResult Match(const SweepView& sweep, Time time, const Motion& prior) = 0;
};

}  // namespace wayfix
