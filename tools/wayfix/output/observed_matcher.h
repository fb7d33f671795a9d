#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/lidar/matcher.h"

namespace wayfix::cli {

/// What the matcher did for one sweep.
struct MatcherWork {
  std::optional<double> match_ms;
  std::optional<double> search_ms;
  /// The histogram filter's posterior. Empty if the match ended before there was one.
  std::vector<float> belief;
};

/// Stands between the localizer and its matcher, and notes for the run's files what passes.
class ObservedMatcher : public SweepMatcher {
 public:
  explicit ObservedMatcher(Matcher& matcher) : matcher_(matcher) {}

  MatchResult Match(const SweepView& sweep, Time time, const Motion& prior) override;
  MatchResult Search(const SweepView& sweep, Time time, const Motion& guess,
                     const SearchArea& area) override;
  MapFrame frame() const override { return matcher_.frame(); }

  /// The work since the last call.
  MatcherWork TakeWork() { return std::exchange(work_, {}); }

 private:
  Matcher& matcher_;
  MatcherWork work_;
};

}  // namespace wayfix::cli
