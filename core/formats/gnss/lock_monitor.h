#pragma once

#include <map>
#include <utility>

#include "core/gnss/observation.h"

namespace wayfix::gnss {

/// Turns the lock times of a binary stream into loss-of-lock flags.
class LockMonitor {
 public:
  /// `lock_ms` is how long the receiver has held the phase, rounded down by up to half.
  /// A change of `polarity` also counts as a loss.
  bool LostLock(const Signal& signal, GpsTime time, int64_t lock_ms, bool polarity = false);

 private:
  struct Lock {
    GpsTime time;
    int64_t lock_ms = 0;
    bool polarity = false;
  };

  std::map<std::pair<Satellite, SignalCode>, Lock> locks_;
};

}  // namespace wayfix::gnss
