#include "core/geo/rotation.h"

#include <cmath>

namespace wayfix {

Eigen::Matrix3d Skew(const Eigen::Vector3d& vector) {
  Eigen::Matrix3d skew;
  skew << 0, -vector.z(), vector.y(),  //
      vector.z(), 0, -vector.x(),      //
      -vector.y(), vector.x(), 0;
  return skew;
}

Eigen::Quaterniond Exp(const Eigen::Vector3d& rotation_vector_rad) {
  const double angle_rad = rotation_vector_rad.norm();
  if (angle_rad == 0) return Eigen::Quaterniond::Identity();
  return Eigen::Quaterniond(Eigen::AngleAxisd(angle_rad, rotation_vector_rad / angle_rad));
}

Eigen::Vector3d Log(const Eigen::Quaterniond& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

Attitude ToAttitude(const Eigen::Quaterniond& q_enu_body) {
  const Eigen::Matrix3d c = q_enu_body.toRotationMatrix();
  return {.roll_rad = std::atan2(-c(2, 0), c(2, 2)),
          .pitch_rad = std::atan2(c(2, 1), std::hypot(c(0, 1), c(1, 1))),
          .heading_rad = std::atan2(c(0, 1), c(1, 1))};
}

Eigen::Quaterniond FromAttitude(const Attitude& attitude) {
  return Exp({0, 0, -attitude.heading_rad}) * Exp({attitude.pitch_rad, 0, 0}) *
         Exp({0, attitude.roll_rad, 0});
}

}  // namespace wayfix
