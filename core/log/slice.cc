#include "core/log/slice.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix {
namespace {

Error NotASlice(std::string_view text) {
  return Error("'{}' is not a slice; write START:STOP:STEP, such as 1::2 or :100", text);
}

std::optional<int64_t> ParseSlicePart(std::string_view part, std::string_view whole) {
  part = Trim(part);
  if (part.empty()) return std::nullopt;
  int64_t value = 0;
  const char* const last = part.data() + part.size();
  const auto [end, failure] = std::from_chars(part.data(), last, value);
  if (failure != std::errc() || end != last) throw NotASlice(whole);
  return value;
}

/// Counts a negative bound from the end.
uint64_t ResolveBound(std::optional<int64_t> bound, uint64_t if_absent, uint64_t size) {
  if (!bound) return if_absent;
  if (*bound >= 0) return std::min(static_cast<uint64_t>(*bound), size);
  return size - std::min(0 - static_cast<uint64_t>(*bound), size);
}

}  // namespace

Slice Slice::Parse(std::string_view text) {
  const std::vector<std::string_view> parts = Split(text, ':');
  if (parts.size() > 3) throw NotASlice(text);
  Slice slice;
  slice.start_ = ParseSlicePart(parts[0], text);
  if (parts.size() == 1) {
    if (!slice.start_ || *slice.start_ == INT64_MAX) throw NotASlice(text);
    if (*slice.start_ != -1) slice.stop_ = *slice.start_ + 1;
    return slice;
  }
  slice.stop_ = ParseSlicePart(parts[1], text);
  const int64_t step = parts.size() == 3 ? ParseSlicePart(parts[2], text).value_or(1) : 1;
  if (step <= 0) throw Error("the step of the slice '{}' must be positive", text);
  slice.step_ = static_cast<uint64_t>(step);
  return slice;
}

bool Slice::Contains(uint64_t index, uint64_t size) const {
  const uint64_t start = ResolveBound(start_, 0, size);
  return index >= start && index < ResolveBound(stop_, size, size) && (index - start) % step_ == 0;
}

uint64_t Slice::Count(uint64_t size) const {
  const uint64_t start = ResolveBound(start_, 0, size);
  const uint64_t stop = ResolveBound(stop_, size, size);
  return stop > start ? (stop - start - 1) / step_ + 1 : 0;
}

Slice Slice::Thinned(uint64_t size, uint64_t skipped, uint64_t stride) const {
  Slice thinned = *this;
  // A larger step takes the same items, and might overflow.
  const uint64_t step = std::min(step_, size + 1);
  thinned.start_ = ResolveBound(start_, 0, size) + std::min(skipped, size) * step;
  thinned.step_ = step * stride;
  return thinned;
}

}  // namespace wayfix
