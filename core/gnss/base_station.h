#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "core/gnss/sky.h"

namespace wayfix::gnss {

/// The recent observations of the base station. They are kept for each system on its own, since a
/// radio link loses them that way.
class BaseStation {
 public:
  struct Observation {
    Signal signal;
    /// Changes whenever the base loses lock. Unlike the flag, it still tells when epochs are
    /// skipped or used twice.
    uint32_t arc = 0;
  };

  /// One system's part of an epoch. QZSS counts as GPS.
  struct Snapshot {
    GpsTime time;
    std::vector<Observation> observations;
  };

  void Add(const Epoch& epoch, const RtkOptions& options);
  /// Forgets the observations, but not the position.
  void Clear();
  void SetPosition(const Eigen::Vector3d& position_ecef_m) { site_.emplace(position_ecef_m); }

  /// The snapshot closest to `time`, or null if there is none.
  const Snapshot* Closest(System system, GpsTime time) const;

  const std::optional<Site>& site() const { return site_; }

 private:
  std::optional<Site> site_;
  std::array<std::deque<Snapshot>, kSystemCount> snapshots_;
  std::map<std::pair<Satellite, SignalCode>, uint32_t> arcs_;
};

}  // namespace wayfix::gnss
