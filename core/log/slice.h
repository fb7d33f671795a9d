#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace wayfix {

/// A choice of items by number, written as in Python: "1::2", ":50", "-10:". A lone number is
/// that one item. The default takes all.
class Slice {
 public:
  /// Throws an Error if `text` is no slice, or if its step is not positive: logs play forwards.
  static Slice Parse(std::string_view text);

  /// Whether it takes item `index` of `size` items.
  bool Contains(uint64_t index, uint64_t size) const;

  /// How many of `size` items it takes.
  uint64_t Count(uint64_t size) const;

  /// Of those that it takes from `size` items, all but the first `skipped`, and of the rest one in
  /// every `stride`.
  Slice Thinned(uint64_t size, uint64_t skipped, uint64_t stride) const;

 private:
  std::optional<int64_t> start_;
  std::optional<int64_t> stop_;
  uint64_t step_ = 1;
};

}  // namespace wayfix
