#pragma once

#include <vector>

#include "core/gnss/float_filter.h"

namespace wayfix::gnss {

/// One ambiguity minus its group's reference. Both are places among the epoch's signals.
struct DoubleDifference {
  size_t signal = 0;
  size_t reference = 0;
  /// Once it is fixed.
  double cycles = 0;
};

struct DoubleDifferences {
  /// Their integers are known from earlier epochs.
  std::vector<DoubleDifference> held;
  /// The most trustworthy first.
  std::vector<DoubleDifference> open;
};

/// The paper's transformation matrix. Each group's reference is its best known ambiguity.
DoubleDifferences FormDoubleDifferences(const Differences& now, const std::vector<Track>& tracks);

/// In terms of the filter's states.
Combination RowOf(const DoubleDifference& pair, const std::vector<Track>& tracks);

}  // namespace wayfix::gnss
