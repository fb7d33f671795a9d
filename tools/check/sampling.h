#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "core/base/quantile.h"

// Summaries of many values.

namespace wayfix::check {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// The value with this share of the others below it. NaN if there are none.
inline double Quantile(std::vector<double> values, double share) {
  return values.empty() ? kUnknown : wayfix::Quantile(std::move(values), share);
}

inline double Median(std::vector<double> values) { return Quantile(std::move(values), 0.5); }

/// Keeps from half of `kCapacity` items to all, evenly spread over a stream of any length.
template <typename Item, size_t kCapacity = 256>
class Thinned {
 public:
  void Add(const Item& item) {
    if (seen_++ % stride_ != 0) return;
    items_.push_back(item);
    if (items_.size() < kCapacity) return;
    for (size_t i = 1; i < kCapacity / 2; ++i) items_[i] = items_[2 * i];
    items_.resize(kCapacity / 2);
    stride_ *= 2;
  }

  const std::vector<Item>& items() const { return items_; }

 private:
  std::vector<Item> items_;
  uint64_t seen_ = 0;
  uint64_t stride_ = 1;
};

}  // namespace wayfix::check
