#pragma once

#include <vector>

#include "core/lidar/sweep_matcher.h"
#include "wayfix/v1/estimate.pb.h"
#include "wayfix/v1/frame.pb.h"

namespace wayfix {

/// An endless drive round a circle with perfect sensors, cheap enough to run for hours. It is also
/// the stand-in for its matcher, which answers with the truth and reads no map.
class CircleDrive : public SweepMatcher {
 public:
  static constexpr uint64_t kImuHz = 200;

  /// An IMU sample, and what arrives with it: sweeps at 10 Hz and fixes at 5 Hz, each 50 ms old.
  static std::vector<v1::Frame> FramesAt(uint64_t sample);
  static double ErrorOf(const v1::Estimate& estimate);

  MatchResult Match(const SweepView& sweep, Time time, const Motion& prior) override;
};

}  // namespace wayfix
