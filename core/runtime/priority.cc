#include "core/runtime/priority.h"

#include <pthread.h>

#include <system_error>

#include "core/base/error.h"

namespace wayfix::live {

ScopedPriority::ScopedPriority(int priority) : changed_(priority != 0) {
  if (!changed_) return;
  pthread_getschedparam(pthread_self(), &old_policy_, &old_parameters_);
  const sched_param parameters{.sched_priority = priority};
  if (const int failure = pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters)) {
    throw Error("cannot run at real-time priority {}: {}; raise `ulimit -r`, or ask for none",
                priority, std::generic_category().message(failure));
  }
}

ScopedPriority::~ScopedPriority() {
  if (changed_) pthread_setschedparam(pthread_self(), old_policy_, &old_parameters_);
}

}  // namespace wayfix::live
