#include "core/gnss/double_difference.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace wayfix::gnss {

DoubleDifferences FormDoubleDifferences(const Differences& now, const std::vector<Track>& tracks) {
  std::vector<size_t> order;
  for (size_t index = 0; index < tracks.size(); ++index) {
    if (tracks[index].ambiguity && tracks[index].ambiguity->fixable) order.push_back(index);
  }
  std::ranges::sort(order, {}, [&](size_t index) {
    const Ambiguity& ambiguity = *tracks[index].ambiguity;
    return std::tuple(!ambiguity.held, !ambiguity.fixed_since,
                      now.signals[index].phase_error.multipath_m2, index);
  });
  DoubleDifferences pairs;
  std::map<SignalGroup, size_t> references;
  for (const size_t index : order) {
    const size_t reference = references.try_emplace(now.signals[index].group, index).first->second;
    if (reference == index) continue;
    const Ambiguity& ambiguity = *tracks[index].ambiguity;
    if (ambiguity.held) {
      pairs.held.push_back(
          {index, reference, ambiguity.integer - tracks[reference].ambiguity->integer});
    } else {
      pairs.open.push_back({index, reference});
    }
  }
  return pairs;
}

Combination RowOf(const DoubleDifference& pair, const std::vector<Track>& tracks) {
  return {{tracks[pair.signal].ambiguity->state, 1}, {tracks[pair.reference].ambiguity->state, -1}};
}

}  // namespace wayfix::gnss
