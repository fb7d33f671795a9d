#pragma once

#include "core/ins/observation.h"

// The measurements of velocity. Each holds the IMU's reading at its time, since a point away from
// the IMU swings about it in a turn.

namespace wayfix::ins {

struct AntennaVelocity {
  ImuSample reading;
  Eigen::Vector3d lever_arm_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d enu_mps = Eigen::Vector3d::Zero();
  double sigma_mps = 0;
};

/// The rear axle moves neither sideways nor off the road.
struct NoSlide {
  ImuSample reading;
  Eigen::Vector3d axle_m = Eigen::Vector3d::Zero();
  double sideways_sigma_mps = 0;
  double vertical_sigma_mps = 0;
};

struct AxleSpeed {
  ImuSample reading;
  Eigen::Vector3d axle_m = Eigen::Vector3d::Zero();
  double speed_mps = 0;
  double sigma_mps = 0;
};

/// The body neither moves nor turns, so its yaw gyroscope reads its bias and the earth's rate.
struct Standstill {
  ImuSample reading;
  double velocity_sigma_mps = 0;
  double yaw_rate_sigma_radps = 0;
};

Observation Observe(const NavState& state, const AntennaVelocity& measurement);
Observation Observe(const NavState& state, const NoSlide& measurement);
Observation Observe(const NavState& state, const AxleSpeed& measurement);
Observation Observe(const NavState& state, const Standstill& measurement);

/// The body's acceleration over the ground, in its own axes.
Eigen::Vector3d BodyAcceleration(const NavState& state, const ImuSample& reading);

}  // namespace wayfix::ins
