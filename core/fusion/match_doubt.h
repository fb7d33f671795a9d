#pragma once

#include <Eigen/Core>

#include "core/fusion/sweep_tracker.h"

namespace wayfix {

/// What one LiDAR's match cannot know of its own horizontal error, but the sweeps before it tell.
class MatchDoubt {
 public:
  /// Returns a covariance to add to that of `match`, in east and north. Call it for each in turn.
  Eigen::Matrix2d Next(const MatchResult& match, const SweepPrior& prior, double least_blur_m);

 private:
  /// The directions in which recent matches were vague.
  Eigen::Matrix2d lately_vague_m2_ = Eigen::Matrix2d::Zero();
};

}  // namespace wayfix
