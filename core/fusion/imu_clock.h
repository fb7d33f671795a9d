#pragma once

#include <optional>

#include "core/fusion/outcome.h"

namespace wayfix {

/// Follows the times of the IMU's samples, and tells a glitch from a jump of the clock.
class ImuClock {
 public:
  explicit ImuClock(double max_gap_s) : max_gap_(FromSeconds(max_gap_s)) {}

  struct Tick {
    /// Why the sample cannot follow the newest one.
    std::optional<Outcome> fault;
    /// The clock has jumped, and no state from before this sample holds.
    bool is_new_clock = false;
  };

  Tick Take(Time time);

  /// Of the samples that had no fault.
  const std::optional<Time>& newest() const { return newest_; }

 private:
  Duration max_gap_;
  std::optional<Time> newest_;
  /// The latest run of samples that were far from the newest, but close to each other.
  int jumped_samples_ = 0;
  Time last_jumped_;
};

}  // namespace wayfix
