#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/geo/time.h"

namespace wayfix::live {

/// Any number of latencies, in a fixed memory.
class LatencyHistogram {
 public:
  void Add(Duration latency) {
    ++counts_[std::clamp<int64_t>(latency / kBin, 0, kBins - 1)];
    ++total_;
    max_ = std::max(max_, latency);
  }

  Duration max() const { return max_; }

  /// A latency that `share` of them were within: the top of its bin, or the worst beyond the bins.
  Duration Percentile(double share) const {
    uint64_t within = 0;
    for (int64_t bin = 0; bin < kBins - 1; ++bin) {
      within += counts_[bin];
      if (within >= share * total_) return std::min(max_, (bin + 1) * kBin);
    }
    return max_;
  }

 private:
  static constexpr Duration kBin = std::chrono::microseconds(10);
  static constexpr int64_t kBins = 2000;

  std::array<uint64_t, kBins> counts_{};
  uint64_t total_ = 0;
  Duration max_{};
};

}  // namespace wayfix::live
