#pragma once

#include <semaphore.h>

namespace wayfix::live {

/// Wakes one thread. Unlike a condition variable's, ringing it can never block.
class Doorbell {
 public:
  Doorbell() { sem_init(&rings_, 0, 0); }
  Doorbell(const Doorbell&) = delete;
  Doorbell& operator=(const Doorbell&) = delete;
  ~Doorbell() { sem_destroy(&rings_); }

  void Ring() { sem_post(&rings_); }

  /// Returns once it has been rung since the last call, and sometimes for no reason.
  void Wait() {
    sem_wait(&rings_);
    while (sem_trywait(&rings_) == 0) continue;
  }

 private:
  sem_t rings_;
};

}  // namespace wayfix::live
