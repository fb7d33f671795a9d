#pragma once

#include <Eigen/Core>
#include <optional>
#include <variant>

#include "core/fusion/outcome.h"
#include "core/ins/observation.h"
#include "core/map/doubt.h"

namespace wayfix {

/// A velocity that came with a fix.
struct FixVelocity {
  Eigen::Vector3d enu_mps;
  double sigma_mps = 0;
};

struct WheelMeasurement {
  double speed_mps = 0;
};

/// A correction for the filter, checked and ready.
struct Measurement {
  Time time;
  Time arrival;
  std::variant<ins::PoseMeasurement, ins::AntennaMeasurement, WheelMeasurement> value;
  std::optional<FixVelocity> velocity;
  /// Whether a fix is the RTK engine's, not a receiver's.
  bool from_raw = false;
  /// Of a sweep that was matched at a place which is still on probation.
  bool provisional = false;
  /// Of the map where a sweep was matched.
  MapDoubt map_doubt;

  Sensor sensor() const {
    if (std::holds_alternative<ins::PoseMeasurement>(value)) return Sensor::kLidar;
    if (std::holds_alternative<WheelMeasurement>(value)) return Sensor::kWheel;
    return from_raw ? Sensor::kGnssRaw : Sensor::kGnss;
  }
};

/// The most that may wait in any one queue: 30 s of wheel speeds at 100 Hz, sweeps and fixes.
constexpr size_t kMaxWaitingMeasurements = 4096;

}  // namespace wayfix
