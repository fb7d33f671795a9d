#pragma once

#include "core/lidar/sweep_matcher.h"

namespace wayfix {

/// Among tall buildings a fix from reflected signals can be further off than one search reaches.
/// This moves the search outward over two rings of areas, and then begins again.
class SearchPattern {
 public:
  static constexpr double kReachRadii = 4.5;

  /// Searches the current area about `guess`, or the next one that is on the map.
  MatchResult Search(SweepMatcher& matcher, const SweepView& sweep, Time time, const Motion& guess,
                     const SearchArea& area);

  void Advance();

 private:
  int turn_ = 0;
};

}  // namespace wayfix
