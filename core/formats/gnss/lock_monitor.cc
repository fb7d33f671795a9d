#include "core/formats/gnss/lock_monitor.h"

namespace wayfix::gnss {

bool LockMonitor::LostLock(const Signal& signal, GpsTime time, int64_t lock_ms, bool polarity) {
  const Lock now{time, lock_ms, polarity};
  const auto [entry, is_new] = locks_.try_emplace({signal.satellite, signal.code}, now);
  if (is_new) return false;
  const Lock before = std::exchange(entry->second, now);
  // The coarsest indicators count whole seconds.
  const std::chrono::milliseconds longest_lock(2 * lock_ms + 999);
  return lock_ms < before.lock_ms || longest_lock < time - before.time ||
         polarity != before.polarity;
}

}  // namespace wayfix::gnss
