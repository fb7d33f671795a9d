#pragma once

#include <algorithm>
#include <vector>

namespace wayfix {

/// The value that has this `share` of the values below it. There must be at least one.
template <typename Value>
Value Quantile(std::vector<Value> values, double share) {
  const auto rank = static_cast<size_t>(share * static_cast<double>(values.size()));
  const auto place = values.begin() + std::min(rank, values.size() - 1);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

/// Of two in the middle, the greater.
template <typename Value>
Value MedianOf(std::vector<Value> values) {
  return Quantile(std::move(values), 0.5);
}

}  // namespace wayfix
