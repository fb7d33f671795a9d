#include "tools/wayfix/output/observed_matcher.h"

#include "tools/wayfix/output/stopwatch.h"

namespace wayfix::cli {

MatchResult ObservedMatcher::Match(const SweepView& sweep, Time time, const Motion& prior) {
  const Stopwatch stopwatch;
  MatchResult result = matcher_.Match(sweep, time, prior);
  work_.match_ms = work_.match_ms.value_or(0) + 1000 * stopwatch.Seconds();
  if (result.status == MatchStatus::kTooFewPoints || result.status == MatchStatus::kOffMap) {
    return result;
  }
  try {
    work_.belief = matcher_.backend().LatestSearch().belief;
  } catch (const DeviceError&) {
    work_.belief.clear();  // The matcher meets the same fault at the next sweep, and falls back.
  }
  return result;
}

MatchResult ObservedMatcher::Search(const SweepView& sweep, Time time, const Motion& guess,
                                    const SearchArea& area) {
  const Stopwatch stopwatch;
  MatchResult result = matcher_.Search(sweep, time, guess, area);
  work_.search_ms = work_.search_ms.value_or(0) + 1000 * stopwatch.Seconds();
  return result;
}

}  // namespace wayfix::cli
