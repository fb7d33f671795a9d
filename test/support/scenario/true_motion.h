#pragma once

#include <functional>

#include "core/geo/angle.h"
#include "core/ins/state.h"

namespace wayfix::test {

/// A made-up drive that weaves, surges and sways, on a plane fixed to the earth. The IMU's readings
/// come from differentiating it in earth-fixed axes, so it shares no equation with the strapdown
/// integration, which works in axes that travel. Times are seconds from `start`.
struct TrueMotion {
  Time start = FromUnixNanoseconds(1'700'000'000'000'000'000);
  Geodetic origin{Radians(48), Radians(11), 500};
  double course_rad = Radians(70);
  double speed_mps = 12;
  /// Scales the weaving, surging and swaying.
  double liveliness = 1;
  bool reversing = false;
  /// How far the IMU's forward axis points up, and left, of the vehicle's.
  double mounting_pitch_rad = 0;
  double mounting_yaw_rad = 0;
  /// If set, these replace the made-up path, in east, north and up at `origin`, and its heading.
  std::function<Eigen::Vector3d(double seconds)> path_m;
  std::function<double(double seconds)> heading_rad;

  Time TimeAt(double seconds) const { return start + FromSeconds(seconds); }
  ins::NavState StateAt(double seconds) const;
  ins::ImuSample ImuAt(double seconds) const;
};

/// A straight and level drive whose speed changes smoothly from one value to another, between two
/// times. It has no sway, so an IMU feels nothing of its cruise.
TrueMotion SpeedChange(double from_mps, double to_mps, double begin_s, double end_s);

/// The horizontal distance between two places.
double HorizontalDistance(const Geodetic& a, const Geodetic& b);

}  // namespace wayfix::test
