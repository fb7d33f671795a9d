#pragma once

#include <deque>
#include <optional>

#include "core/geo/pose.h"
#include "core/ins/state.h"

namespace wayfix {

/// Tells driving forwards from reversing. The fixes give the vehicle's accelerations, and the IMU
/// feels them the right way round only if the body faces the way that it is taken to.
class TravelDirection {
 public:
  // Each in the order of time.
  void AddImu(const ins::ImuSample& sample);
  void AddFix(Time time, const Geodetic& position);

  /// The logarithm of the odds that the body has this heading at the newest sample, and not the
  /// opposite one, by the last seconds.
  double Evidence(double heading_rad) const;

  /// How far the body has turned clockwise since the first sample.
  double turn_rad() const { return turn_rad_; }

 private:
  /// The IMU's forces, right and forward, integrated once and twice from the first sample on.
  struct Integrals {
    Time time;
    Eigen::Vector2d once_mps = Eigen::Vector2d::Zero();
    Eigen::Vector2d twice_m = Eigen::Vector2d::Zero();
    double turn_rad = 0;
  };
  struct Knot {
    Integrals imu;
    Geodetic position;
  };

  std::deque<Integrals> recent_;
  /// About a second apart.
  std::deque<Knot> knots_;
  std::deque<std::pair<Time, Geodetic>> waiting_;
  double turn_rad_ = 0;
};

}  // namespace wayfix
