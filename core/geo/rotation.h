#pragma once

#include <Eigen/Geometry>

namespace wayfix {

/// The matrix of the cross product: Skew(a) * b == a.cross(b).
Eigen::Matrix3d Skew(const Eigen::Vector3d& vector);

/// The rotation about `rotation_vector_rad` by its length.
Eigen::Quaterniond Exp(const Eigen::Vector3d& rotation_vector_rad);

/// The inverse of Exp(), the short way round.
Eigen::Vector3d Log(const Eigen::Quaterniond& rotation);

/// An attitude as a navigator states it.
struct Attitude {
  double roll_rad = 0;     ///< Positive with the right side down.
  double pitch_rad = 0;    ///< Positive with the nose up.
  double heading_rad = 0;  ///< Of the forward axis, clockwise from north, from -pi to pi.
};

/// `q_enu_body` takes right-forward-up axes to east-north-up axes.
Attitude ToAttitude(const Eigen::Quaterniond& q_enu_body);
Eigen::Quaterniond FromAttitude(const Attitude& attitude);

}  // namespace wayfix
