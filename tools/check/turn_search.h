#pragma once

#include <span>
#include <vector>

#include "core/lidar/sweep_matcher.h"
#include "tools/check/turn_timing.h"

namespace wayfix::check {

/// A sweep with no point times, where the map has it.
struct PlacedSweep {
  const v1::Sweep* sweep = nullptr;
  Motion motion;
};

/// How sweeps fit the map with one timing of their points.
struct TurnFit {
  /// Its stamp is at the middle. With a period of 0, the points are all of one instant.
  TurnTiming timing;
  /// For each sweep.
  std::vector<MatchResult> matches;
  /// The mean of the matches' misfits, each as a share of that with no timing.
  double misfit = 1;
};

/// Tries the usual ways in which a LiDAR turns whose stamps are `stamp_period_s` apart. The result
/// has no timing unless one fits clearly better than none.
TurnFit FindTurnTiming(std::span<const PlacedSweep> sweeps, double stamp_period_s,
                       SweepMatcher& matcher);

}  // namespace wayfix::check
