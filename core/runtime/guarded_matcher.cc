#include "core/runtime/guarded_matcher.h"

#include <stdexcept>

namespace wayfix::live {

void MapFaults::Add(const std::string& cause) {
  ++count;
  latest = cause;
}

MatchResult GuardedMatcher::Match(const SweepView& sweep, Time time, const Motion& prior) {
  try {
    return matcher_.Match(sweep, time, prior);
  } catch (const std::runtime_error& failure) {
    return Failed(failure, prior);
  }
}

MatchResult GuardedMatcher::Search(const SweepView& sweep, Time time, const Motion& guess,
                                   const SearchArea& area) {
  try {
    return matcher_.Search(sweep, time, guess, area);
  } catch (const std::runtime_error& failure) {
    return Failed(failure, guess);
  }
}

MatchResult GuardedMatcher::Failed(const std::exception& failure, const Motion& prior) {
  faults_.Add(failure.what());
  return {.status = MatchStatus::kOffMap, .pose = prior.pose};
}

}  // namespace wayfix::live
