#pragma once

#include <Eigen/Core>
#include <optional>
#include <variant>

#include "core/fusion/outcome.h"
#include "core/ins/observation.h"
#include "core/ins/odometry_aid.h"
#include "core/map/doubt.h"

namespace wayfix {

/// A velocity that came with a fix.
struct FixVelocity {
  Eigen::Vector3d enu_mps;
  double sigma_mps = 0;
};

/// Clockwise from north.
struct Heading {
  double angle_rad = 0;
  double sigma_rad = 0;
};

struct WheelMeasurement {
  double speed_mps = 0;
};

/// A correction for the filter, checked and ready.
struct Measurement {
  /// On the IMU's clock, as far as that is known.
  Time time;
  Time arrival;
  std::variant<ins::PoseMeasurement, ins::AntennaMeasurement, WheelMeasurement,
               ins::OdometryMeasurement>
      value;
  std::optional<FixVelocity> velocity;
  /// Whether a fix is the RTK engine's, not a receiver's.
  bool from_raw = false;
  /// Of a sweep that was matched at a place which is still on probation.
  bool provisional = false;
  /// Of the map where a sweep was matched.
  MapDoubt map_doubt;
  /// From the sensor's own stamp to `time`.
  Duration shift{};
  /// Of the body, from two antennas.
  std::optional<Heading> heading;

  Time stamp() const { return time - shift; }
  void Shift(double shift_s) {
    shift += FromSeconds(shift_s);
    time += FromSeconds(shift_s);
  }

  /// Which of the sensors of its kind it is from.
  int unit() const {
    const auto* pose = std::get_if<ins::PoseMeasurement>(&value);
    return pose != nullptr ? pose->source.lidar : 0;
  }

  Verdict Judged(Outcome outcome, std::optional<double> innovation = std::nullopt) const {
    return {sensor(), stamp(), outcome, innovation, unit()};
  }

  Sensor sensor() const {
    if (std::holds_alternative<ins::PoseMeasurement>(value)) return Sensor::kLidar;
    if (std::holds_alternative<WheelMeasurement>(value)) return Sensor::kWheel;
    if (std::holds_alternative<ins::OdometryMeasurement>(value)) return Sensor::kOdometry;
    return from_raw ? Sensor::kGnssRaw : Sensor::kGnss;
  }
};

/// The most that may wait in any one queue: 30 s of wheel speeds at 100 Hz, sweeps and fixes.
constexpr size_t kMaxWaitingMeasurements = 4096;

}  // namespace wayfix
