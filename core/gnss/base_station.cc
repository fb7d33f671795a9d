#include "core/gnss/base_station.h"

namespace wayfix::gnss {

void BaseStation::Add(const Epoch& epoch, const RtkOptions& options) {
  // Lets a 10 Hz base run three seconds ahead of the rover.
  constexpr size_t kSnapshotsKept = 32;
  if (!IsPlausible(epoch.time)) return;
  for (const Signal& signal : epoch.signals) {
    if (signal.lost_lock && IsValid(signal.satellite)) ++arcs_[{signal.satellite, signal.code}];
  }

  std::array<Snapshot, kSystemCount> parts;
  for (const std::vector<Signal>& signals : ChooseSignals(epoch, options)) {
    for (const Signal& signal : signals) {
      parts[static_cast<size_t>(FamilyOf(signal.satellite.system))].observations.push_back(
          {signal, arcs_[{signal.satellite, signal.code}]});
    }
  }
  for (size_t family = 0; family < parts.size(); ++family) {
    if (parts[family].observations.empty()) continue;
    parts[family].time = epoch.time;
    snapshots_[family].push_back(std::move(parts[family]));
    if (snapshots_[family].size() > kSnapshotsKept) snapshots_[family].pop_front();
  }
}

void BaseStation::Clear() { snapshots_ = {}; }

const BaseStation::Snapshot* BaseStation::Closest(System system, GpsTime time) const {
  using std::chrono::abs;
  const Snapshot* closest = nullptr;
  for (const Snapshot& snapshot : snapshots_[static_cast<size_t>(FamilyOf(system))]) {
    if (closest == nullptr || abs(snapshot.time - time) < abs(closest->time - time)) {
      closest = &snapshot;
    }
  }
  return closest;
}

}  // namespace wayfix::gnss
