#pragma once

#include <sched.h>

namespace wayfix::live {

/// Runs the calling thread at a real-time priority for a while. Threads that it starts meanwhile
/// keep that priority.
class ScopedPriority {
 public:
  /// From 1 to 99, or 0 to change nothing. Throws an Error if the system refuses.
  explicit ScopedPriority(int priority);
  ScopedPriority(const ScopedPriority&) = delete;
  ScopedPriority& operator=(const ScopedPriority&) = delete;
  ~ScopedPriority();

 private:
  bool changed_;
  int old_policy_ = SCHED_OTHER;
  sched_param old_parameters_{};
};

}  // namespace wayfix::live
