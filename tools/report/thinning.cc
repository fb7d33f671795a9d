#include "tools/report/thinning.h"

#include <algorithm>
#include <numeric>

namespace wayfix::report {
namespace {

size_t HighestIn(size_t begin, size_t end, const Merit& merit) {
  size_t best = begin;
  double highest = merit(begin);
  for (size_t index = begin + 1; index < end; ++index) {
    if (const double value = merit(index); value > highest) {
      best = index;
      highest = value;
    }
  }
  return best;
}

}  // namespace

std::vector<size_t> Thin(size_t count, size_t limit, const std::vector<Merit>& merits,
                         size_t pinned) {
  if (count <= limit) {
    std::vector<size_t> all(count);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  std::vector<size_t> kept{pinned, count - 1};
  const size_t spans = (limit - kept.size()) / (1 + merits.size());
  for (size_t span = 0; span < spans; ++span) {
    const size_t begin = count * span / spans;
    const size_t end = count * (span + 1) / spans;
    kept.push_back(begin);
    for (const Merit& merit : merits) kept.push_back(HighestIn(begin, end, merit));
  }
  std::sort(kept.begin(), kept.end());
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  return kept;
}

}  // namespace wayfix::report
