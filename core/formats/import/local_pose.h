#pragma once

#include <Eigen/Geometry>
#include <array>
#include <cmath>
#include <optional>

#include "core/geo/time.h"

namespace wayfix::importer {

/// Poses and fixes are held in memory: a day of them at 100 Hz.
constexpr size_t kMaxPoses = 10'000'000;

/// A pose in a recording's own level frame, wherever that is.
struct LocalPose {
  Time time;
  Eigen::Vector3d position_m;
  Eigen::Quaterniond rotation;
  /// 0 if the source states none.
  double position_sigma_m = 0;

  /// The pose of a part that is mounted on this one.
  LocalPose Of(const Eigen::Isometry3d& T_this_part) const {
    return {time, position_m + rotation * T_this_part.translation(),
            (rotation * Eigen::Quaterniond(T_this_part.linear())).normalized(), position_sigma_m};
  }
};

/// Nothing unless the translation fits on the earth, and the quaternion is of unit length but for
/// rounding.
inline std::optional<Eigen::Isometry3d> RigidTransform(const std::array<double, 3>& translation_m,
                                                       const std::array<double, 4>& xyzw) {
  const Eigen::Vector3d translation(translation_m.data());
  const Eigen::Quaterniond rotation(xyzw.data());
  const bool is_sound = translation.norm() < 2e7 && std::abs(rotation.norm() - 1) < 0.01;
  if (!is_sound) return std::nullopt;
  return Eigen::Translation3d(translation) * rotation.normalized();
}

inline Eigen::Isometry3d PureRotation(const Eigen::Matrix3d& rotation) {
  Eigen::Isometry3d transform = Eigen::Isometry3d::Identity();
  transform.linear() = rotation;
  return transform;
}

}  // namespace wayfix::importer
