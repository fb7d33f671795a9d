#pragma once

#include <Eigen/Geometry>

#include "core/geo/earth.h"

namespace wayfix {

/// Where the body is. Its frame is the IMU's: x right, y forward, z up.
struct Pose {
  Geodetic position;
  Eigen::Quaterniond q_enu_body = Eigen::Quaterniond::Identity();
};

/// A pose and how it is changing.
struct Motion {
  Pose pose;
  Eigen::Vector3d velocity_enu_mps = Eigen::Vector3d::Zero();
  Eigen::Vector3d angular_rate_body_radps = Eigen::Vector3d::Zero();
};

}  // namespace wayfix
