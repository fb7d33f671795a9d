#pragma once

#include <string>

#include "core/lidar/sweep_matcher.h"

namespace wayfix::live {

/// What has gone wrong with the map or the matcher.
struct MapFaults {
  uint64_t count = 0;
  std::string latest;

  void Add(const std::string& cause);
};

/// Turns a matcher's failure into a sweep that is off the map, and notes the cause.
class GuardedMatcher : public SweepMatcher {
 public:
  /// Both must outlive it.
  GuardedMatcher(SweepMatcher& matcher, MapFaults& faults) : matcher_(matcher), faults_(faults) {}

  MatchResult Match(const SweepView& sweep, Time time, const Motion& prior) override;
  MatchResult Search(const SweepView& sweep, Time time, const Motion& guess,
                     const SearchArea& area) override;
  MapFrame frame() const override { return matcher_.frame(); }

 private:
  MatchResult Failed(const std::exception& failure, const Motion& prior);

  SweepMatcher& matcher_;
  MapFaults& faults_;
};

}  // namespace wayfix::live
