#pragma once

#include <Eigen/Core>
#include <optional>
#include <variant>

#include "wayfix/fusion/outcome.h"
#include "wayfix/ins/observation.h"

namespace wayfix {

/// A velocity that came with a fix. It serves the start alone.
struct FixVelocity {
  Eigen::Vector3d enu_mps;
  double sigma_mps = 0;
};

/// A correction for the filter, checked and ready.
struct Measurement {
  Time time;
  Time arrival;
  std::variant<ins::PoseMeasurement, ins::AntennaMeasurement> value;
  std::optional<FixVelocity> velocity;

  Sensor sensor() const {
    return std::holds_alternative<ins::PoseMeasurement>(value) ? Sensor::kLidar : Sensor::kGnss;
  }
};

/// The most that may wait in any one queue: 30 s of both sensors at 50 Hz, and some to spare.
constexpr size_t kMaxWaitingMeasurements = 4096;

}  // namespace wayfix
