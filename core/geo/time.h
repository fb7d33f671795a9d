#pragma once

#include <chrono>
#include <cstdint>

namespace wayfix {

using Duration = std::chrono::nanoseconds;

/// An instant in UTC, as whole nanoseconds since the Unix epoch. A double would resolve only
/// 240 ns of today's date, and could not serve as a key.
using Time = std::chrono::sys_time<Duration>;

constexpr Time FromUnixNanoseconds(int64_t nanoseconds) { return Time(Duration(nanoseconds)); }
constexpr int64_t ToUnixNanoseconds(Time time) { return time.time_since_epoch().count(); }

constexpr double ToSeconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}

constexpr Duration FromSeconds(double seconds) {
  return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

}  // namespace wayfix
