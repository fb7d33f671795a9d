#include "test/support/scenario/true_motion.h"

#include <algorithm>
#include <cmath>

#include "core/geo/rotation.h"

namespace wayfix::test {
namespace {

using Eigen::Quaterniond;
using Eigen::Vector3d;

constexpr double kEarthRateRadps = 7.292115e-5;

/// A derivative of the position, in the axes of the plane.
Vector3d PathDerivative(const TrueMotion& motion, double t, int order) {
  if (motion.path_m) {
    constexpr double kHalfStepS = 1e-3;
    if (order == 0) return motion.path_m(t);
    return (PathDerivative(motion, t + kHalfStepS, order - 1) -
            PathDerivative(motion, t - kHalfStepS, order - 1)) /
           (2 * kHalfStepS);
  }
  const auto wave = [&](double amplitude_m, double rate_radps) {
    return motion.liveliness * amplitude_m * std::pow(rate_radps, order) *
           std::sin(rate_radps * t + order * Radians(90));
  };
  double along = wave(5, 0.45);
  if (order < 2) along += motion.speed_mps * (order == 0 ? t : 1);
  const double across = wave(6, 0.55);
  const double sine = std::sin(motion.course_rad);
  const double cosine = std::cos(motion.course_rad);
  return {along * sine + across * cosine, along * cosine - across * sine, wave(0.3, 0.7)};
}

Quaterniond PlaneFromBody(const TrueMotion& motion, double t) {
  const Vector3d velocity = PathDerivative(motion, t, 1);
  const double course_rad =
      motion.heading_rad ? motion.heading_rad(t) : std::atan2(velocity.x(), velocity.y());
  const Quaterniond q_plane_vehicle =
      FromAttitude({.roll_rad = motion.liveliness * Radians(2) * std::sin(1.3 * t),
                    .pitch_rad = motion.liveliness * Radians(1.5) * std::sin(0.9 * t + 1),
                    .heading_rad = course_rad + (motion.reversing ? Radians(180) : 0)});
  return q_plane_vehicle * FromAttitude({.pitch_rad = motion.mounting_pitch_rad,
                                         .heading_rad = -motion.mounting_yaw_rad});
}

Quaterniond EcefFromLocal(const Geodetic& place) { return Quaterniond(EcefFromEnu(place)); }

}  // namespace

ins::NavState TrueMotion::StateAt(double seconds) const {
  const Geodetic place = Displace(origin, PathDerivative(*this, seconds, 0));
  const Quaterniond q_enu_plane = EcefFromLocal(place).conjugate() * EcefFromLocal(origin);
  return {TimeAt(seconds),
          {place, q_enu_plane * PlaneFromBody(*this, seconds)},
          q_enu_plane * PathDerivative(*this, seconds, 1)};
}

ins::ImuSample TrueMotion::ImuAt(double seconds) const {
  const Geodetic place = Displace(origin, PathDerivative(*this, seconds, 0));
  const Quaterniond q_plane_ecef = EcefFromLocal(origin).conjugate();
  const Vector3d earth_rate = q_plane_ecef * Vector3d(0, 0, kEarthRateRadps);
  const Vector3d gravity = q_plane_ecef * EcefFromLocal(place) * GravityEnu(place);
  const Vector3d force = PathDerivative(*this, seconds, 2) +
                         2 * earth_rate.cross(PathDerivative(*this, seconds, 1)) - gravity;

  constexpr double kStepS = 1e-4;
  const Vector3d turn_rad = Log(PlaneFromBody(*this, seconds - kStepS).conjugate() *
                                PlaneFromBody(*this, seconds + kStepS));
  const Quaterniond q_body_plane = PlaneFromBody(*this, seconds).conjugate();
  return {TimeAt(seconds), q_body_plane * force,
          turn_rad / (2 * kStepS) + q_body_plane * earth_rate};
}

TrueMotion SpeedChange(double from_mps, double to_mps, double begin_s, double end_s) {
  TrueMotion motion{.liveliness = 0};
  motion.heading_rad = [course_rad = motion.course_rad](double) { return course_rad; };
  motion.path_m = [=, course_rad = motion.course_rad](double t) {
    // The speed follows half a wave of a cosine.
    const double span_s = end_s - begin_s;
    const double into_s = std::clamp(t - begin_s, 0.0, span_s);
    const double rate_radps = Radians(180) / span_s;
    const double changed_s =
        (into_s - std::sin(rate_radps * into_s) / rate_radps) / 2 + std::max(t - end_s, 0.0);
    const double distance_m = from_mps * t + (to_mps - from_mps) * changed_s;
    return Vector3d(distance_m * std::sin(course_rad), distance_m * std::cos(course_rad), 0);
  };
  return motion;
}

double HorizontalDistance(const Geodetic& a, const Geodetic& b) {
  const Vector3d offset_m = EnuOffset(a, b);
  return std::hypot(offset_m.x(), offset_m.y());
}

}  // namespace wayfix::test
