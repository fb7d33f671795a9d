#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace wayfix::report {

/// How notable the item with an index is, in one respect.
using Merit = std::function<double(size_t index)>;

/// Chooses at most `limit` of `count` items, in order: all if they fit. Otherwise it cuts them into
/// equal spans, and keeps each span's first item and its highest by each merit, so that no spike
/// is lost. The last item and the `pinned` one stay too. `limit` is at least 3 more than there are
/// merits.
std::vector<size_t> Thin(size_t count, size_t limit, const std::vector<Merit>& merits,
                         size_t pinned);

}  // namespace wayfix::report
