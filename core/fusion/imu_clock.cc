#include "core/fusion/imu_clock.h"

namespace wayfix {

ImuClock::Tick ImuClock::Take(Time time) {
  // So many samples in a row on a new clock show that the clock has jumped. Fewer are glitches.
  constexpr int kSamplesToTrustNewClock = 3;

  const bool is_far = newest_ && std::chrono::abs(time - *newest_) > max_gap_;
  if (is_far) {
    const bool follows = time > last_jumped_ && time - last_jumped_ <= max_gap_;
    jumped_samples_ = follows ? jumped_samples_ + 1 : 1;
    last_jumped_ = time;
    if (jumped_samples_ < kSamplesToTrustNewClock) return {Outcome::kClockJump};
  }
  jumped_samples_ = 0;
  if (newest_ && !is_far && time <= *newest_) {
    return {time == *newest_ ? Outcome::kDuplicate : Outcome::kOutOfOrder};
  }
  newest_ = time;
  return {.is_new_clock = is_far};
}

}  // namespace wayfix
