#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/trajectory.h"
#include "wayfix/v1/geometry.pb.h"
#include "wayfix/v1/reference.pb.h"

// Between the Protobuf messages and the plain types that the estimators work on. Ask IsValid() of
// anything from outside before converting it.

namespace wayfix {

inline Eigen::Vector3d FromProto(const v1::Vector3& vector) {
  return {vector.x(), vector.y(), vector.z()};
}

inline Eigen::Quaterniond FromProto(const v1::Quaternion& rotation) {
  return Eigen::Quaterniond(rotation.w(), rotation.x(), rotation.y(), rotation.z()).normalized();
}

inline Eigen::Isometry3d FromProto(const v1::Transform& transform) {
  Eigen::Isometry3d result = Eigen::Isometry3d::Identity();
  result.linear() = FromProto(transform.rotation()).toRotationMatrix();
  result.translation() = FromProto(transform.translation_m());
  return result;
}

inline Geodetic FromProto(const v1::Geodetic& place) {
  return {Radians(place.latitude_deg()), Radians(place.longitude_deg()), place.height_m()};
}

inline TimedPose FromProto(const v1::ReferencePose& reference) {
  const auto stated = [](double sigma_m) {
    return sigma_m > 0 ? static_cast<float>(std::min(sigma_m, 1e4)) : 0;
  };
  return {FromUnixNanoseconds(reference.time_ns()),
          {FromProto(reference.position()), FromProto(reference.q_enu_body())},
          stated(reference.position_sigma_m()),
          stated(reference.origin_sigma_m())};
}

inline v1::Vector3 ToProto(const Eigen::Vector3d& vector) {
  v1::Vector3 message;
  message.set_x(vector.x());
  message.set_y(vector.y());
  message.set_z(vector.z());
  return message;
}

inline v1::Quaternion ToProto(const Eigen::Quaterniond& rotation) {
  v1::Quaternion message;
  message.set_w(rotation.w());
  message.set_x(rotation.x());
  message.set_y(rotation.y());
  message.set_z(rotation.z());
  return message;
}

inline v1::Geodetic ToProto(const Geodetic& place) {
  v1::Geodetic message;
  message.set_latitude_deg(Degrees(place.latitude_rad));
  message.set_longitude_deg(Degrees(place.longitude_rad));
  message.set_height_m(place.height_m);
  return message;
}

/// From 1970 to 2200, so that no sum or difference of times can overflow.
constexpr bool IsValidTime(int64_t time_ns) {
  constexpr int64_t kYear2200Ns = 7'258'118'400'000'000'000;
  return time_ns >= 0 && time_ns < kYear2200Ns;
}

/// Finite, and no longer than `max_length`.
inline bool IsValid(const v1::Vector3& vector, double max_length) {
  return std::hypot(std::hypot(vector.x(), vector.y()), vector.z()) <= max_length;
}

/// Of unit length, but for rounding to a few digits.
inline bool IsValid(const v1::Quaternion& rotation) {
  const Eigen::Quaterniond raw(rotation.w(), rotation.x(), rotation.y(), rotation.z());
  return std::abs(raw.norm() - 1) < 0.01;
}

/// On the earth, or within 100 km of its surface.
inline bool IsValid(const v1::Geodetic& place) {
  return std::abs(place.latitude_deg()) <= 90 && std::abs(place.longitude_deg()) <= 360 &&
         std::abs(place.height_m()) <= 1e5;
}

/// No ground vehicle is faster: a velocity beyond this is a fault.
constexpr double kMaxSpeedMps = 1000;

inline bool IsValid(const v1::ReferencePose& reference) {
  return IsValidTime(reference.time_ns()) && reference.has_position() &&
         IsValid(reference.position()) && IsValid(reference.q_enu_body()) &&
         IsValid(reference.velocity_enu_mps(), kMaxSpeedMps) &&
         std::isfinite(reference.position_sigma_m());
}

}  // namespace wayfix
