#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "tools/sim/road.h"

namespace wayfix::sim {

/// A car that sets off from rest, wanders in its lane, and pitches and rolls on its springs. All of
/// its motion is one smooth function of time, which the sensors differentiate.
class Vehicle {
 public:
  /// Where the parts are in the IMU's frame: right, forward and up.
  static Eigen::Vector3d Antenna() { return {-0.3, 0.6, 1.2}; }
  static Eigen::Vector3d Axle() { return {-0.2, -0.4, -kImuHeightM}; }
  static constexpr double kImuHeightM = 0.6;
  /// The IMU's forward axis points this far up, and this far left, of the car's.
  static constexpr double kImuPitchRad = 0.015;
  static constexpr double kImuYawRad = 0.025;

  /// `lane_m` is the middle of its lane, to the left of the road's.
  Vehicle(const Scene& scene, const Road& road, double lane_m, Random random);

  double duration_s() const { return duration_s_; }
  double lane_m() const { return lane_m_; }
  double Along(double time_s) const { return Integral(time_s, 0); }
  double Speed(double time_s) const { return Integral(time_s, 1); }

  /// Of the IMU.
  Eigen::Isometry3d T_world_body(double time_s) const;
  /// Of a point of the body, in world axes.
  Eigen::Vector3d Velocity(double time_s, const Eigen::Vector3d& point_m) const;

 private:
  struct SpeedChange {
    double start_s;
    double span_s;
    double step_mps;
  };

  /// The distance driven, or its first or second derivative.
  double Integral(double time_s, int derivative) const;
  Eigen::Vector3d Track(double along_m, double left_m = 0) const;

  const Road& road_;
  double lane_m_;
  Wiggle wander_;
  Wiggle pitch_bumps_;
  Wiggle roll_bumps_;
  Eigen::Matrix3d mounting_;
  std::vector<SpeedChange> changes_;
  double duration_s_ = 0;
};

}  // namespace wayfix::sim
