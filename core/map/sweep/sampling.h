#pragma once

#include <cstdint>

#include "core/map/sweep/sweep_view.h"

namespace wayfix {

/// Calls `visit(index)` for at most `samples` points from all over a sweep, in their order. An even
/// stride could fall on one laser every time, so each is moved by a step of the golden ratio.
template <typename Visitor>
void ForSampleOf(const SweepView& sweep, size_t samples, const Visitor& visit) {
  constexpr uint32_t kGoldenShare = 0x9E3779B9;
  const uint64_t stride = (sweep.size + samples - 1) / samples;
  uint32_t share = 0;
  for (size_t first = 0; first < sweep.size; first += stride, share += kGoldenShare) {
    const size_t index = first + (share * stride >> 32);
    if (index < sweep.size) visit(index);
  }
}

}  // namespace wayfix
