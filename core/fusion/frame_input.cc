#include "core/fusion/frame_input.h"

#include <algorithm>
#include <cmath>

#include "core/geo/convert.h"
#include "core/ins/filter.h"

namespace wayfix {
namespace {

// Beyond the range of any navigation IMU.
constexpr double kMaxSpecificForceMps2 = 500;
constexpr double kMaxAngularRateRadps = 50;
/// A fix that states more than this says nothing.
constexpr double kMaxFixSigmaM = 1e4;
constexpr double kMaxHeadingSigmaDeg = 15;
/// Two antennas that were placed with a tape, against the IMU.
constexpr double kAntennasAskewDeg = 3;

double MinSigma(v1::GnssFix::Quality quality, const FixAidOptions& options) {
  switch (quality) {
    case v1::GnssFix::RTK_FLOAT:
      return options.float_min_sigma_m;
    case v1::GnssFix::CODE_DIFFERENTIAL:
      return options.differential_min_sigma_m;
    case v1::GnssFix::SINGLE:
      return options.single_min_sigma_m;
    default:
      return options.fixed_min_sigma_m;
  }
}

/// Linearizes the measurement at its own pose, which shows any NaN in the parts that count.
template <typename Value>
bool IsSoundAt(const Pose& pose, const Value& value) {
  const ins::Observation observation = ins::Observe({.pose = pose}, value);
  return std::isfinite(observation.residual.sum()) &&
         ins::IsCovariance(observation.noise, observation.rows);
}

}  // namespace

ins::ImuNoise ToImuNoise(const v1::ImuModel& model) {
  if (model.grade() == v1::ImuModel::ABSENT) return ins::kAbsentImu;
  ins::ImuNoise noise =
      model.grade() == v1::ImuModel::TACTICAL ? ins::kTacticalImu : ins::kConsumerImu;
  const auto prefer = [](double stated, double& figure) {
    if (stated > 0) figure = stated;
  };
  prefer(model.accelerometer_noise_density(), noise.accelerometer_noise_density);
  prefer(model.gyroscope_noise_density(), noise.gyroscope_noise_density);
  prefer(model.accelerometer_bias_walk(), noise.accelerometer_bias_walk);
  prefer(model.gyroscope_bias_walk(), noise.gyroscope_bias_walk);
  prefer(model.accelerometer_bias_sigma_mps2(), noise.accelerometer_bias_sigma_mps2);
  prefer(model.gyroscope_bias_sigma_radps(), noise.gyroscope_bias_sigma_radps);
  return noise;
}

std::optional<ins::ImuSample> ToImuSample(const v1::Imu& imu) {
  if (!IsValidTime(imu.time_ns()) || !imu.has_specific_force_mps2() ||
      !IsValid(imu.specific_force_mps2(), kMaxSpecificForceMps2) || !imu.has_angular_rate_radps() ||
      !IsValid(imu.angular_rate_radps(), kMaxAngularRateRadps)) {
    return std::nullopt;
  }
  return ins::ImuSample{FromUnixNanoseconds(imu.time_ns()), FromProto(imu.specific_force_mps2()),
                        FromProto(imu.angular_rate_radps())};
}

std::optional<Measurement> ToMeasurement(const v1::GnssFix& fix, const v1::Rig& rig,
                                         const FixAidOptions& options) {
  if (!IsValidTime(fix.time_ns()) || !IsValidTime(fix.arrival_time_ns()) || !fix.has_position() ||
      !IsValid(fix.position()) || fix.covariance_enu_m2_size() != 9) {
    return std::nullopt;
  }
  ins::AntennaMeasurement antenna{
      .position = FromProto(fix.position()),
      .covariance_enu_m2 = Eigen::Matrix3d(fix.covariance_enu_m2().data()),
      .lever_arm_m = FromProto(rig.antenna_position_m())};
  if (!IsSoundAt({antenna.position}, antenna)) return std::nullopt;
  for (int axis = 0; axis < 3; ++axis) {
    double& variance_m2 = antenna.covariance_enu_m2(axis, axis);
    const double sigma_m = std::max(std::sqrt(variance_m2), MinSigma(fix.quality(), options));
    if (sigma_m > kMaxFixSigmaM) return std::nullopt;
    variance_m2 = sigma_m * sigma_m;
    antenna.persistent_sigma_enu_m[axis] = options.persistent_ratio * sigma_m;
  }

  Measurement measurement{FromUnixNanoseconds(fix.time_ns()),
                          FromUnixNanoseconds(fix.arrival_time_ns()), antenna};
  if (fix.has_velocity_enu_mps() && IsValid(fix.velocity_enu_mps(), kMaxSpeedMps) &&
      fix.velocity_sigma_mps() > 0 && fix.velocity_sigma_mps() < kMaxSpeedMps) {
    measurement.velocity = FixVelocity{FromProto(fix.velocity_enu_mps()), fix.velocity_sigma_mps()};
  }
  if (std::abs(fix.heading_deg()) <= 360 && fix.heading_sigma_deg() > 0 &&
      fix.heading_sigma_deg() <= kMaxHeadingSigmaDeg) {
    measurement.heading = Heading{Radians(fix.heading_deg() - rig.antenna_heading_deg()),
                                  Radians(std::hypot(fix.heading_sigma_deg(), kAntennasAskewDeg))};
  }
  return measurement;
}

std::optional<v1::Imu> StandInSample(const v1::Frame& frame) {
  constexpr double kGravityMps2 = 9.81;
  int64_t time_ns = 0;
  const auto note = [&time_ns](const auto& content) {
    time_ns = std::max({time_ns, content.time_ns(), content.arrival_time_ns()});
  };
  note(frame.sweep());
  note(frame.wheel_speed());
  note(frame.gnss_fix());
  if (frame.gnss_raw().has_rover_epoch()) note(frame.gnss_raw());
  if (time_ns == 0) return std::nullopt;
  v1::Imu imu;
  imu.set_time_ns(time_ns);
  imu.mutable_specific_force_mps2()->set_z(kGravityMps2);
  imu.mutable_angular_rate_radps();
  return imu;
}

std::optional<StartHint> ToHint(const v1::PoseHint& given) {
  const bool has_xy = given.xy_m_size() == 2;
  const bool is_whole =
      has_xy ? !given.has_position()
             : given.xy_m().empty() && given.has_position() && IsValid(given.position());
  const bool has_radius = given.radius_m() > 0;
  if (!is_whole || given.height_m_size() > 1 || given.heading_deg_size() > 1 ||
      (!has_radius && given.radius_m() != 0)) {
    return std::nullopt;
  }
  StartHint hint;
  if (has_xy) {
    hint.xy_m = Eigen::Vector2d(given.xy_m().data());
  } else {
    hint.place = FromProto(given.position());
  }
  if (!given.height_m().empty()) hint.height_m = given.height_m(0);
  if (!given.heading_deg().empty()) hint.heading_rad = Radians(given.heading_deg(0));
  if (has_radius) hint.radius_m = given.radius_m();
  return IsSound(hint) ? std::optional(hint) : std::nullopt;
}

bool IsSound(const StartHint& hint) {
  return hint.xy_m.value_or(Eigen::Vector2d::Zero()).norm() < 2e7 &&
         std::abs(hint.height_m.value_or(0)) < 2e4 && std::isfinite(hint.heading_rad.value_or(0));
}

std::optional<Measurement> ToMeasurement(const v1::WheelSpeed& wheel) {
  const bool sensible = IsValidTime(wheel.time_ns()) && IsValidTime(wheel.arrival_time_ns()) &&
                        std::abs(wheel.speed_mps()) <= kMaxSpeedMps;
  if (!sensible) return std::nullopt;
  return Measurement{FromUnixNanoseconds(wheel.time_ns()),
                     FromUnixNanoseconds(wheel.arrival_time_ns()),
                     WheelMeasurement{wheel.speed_mps()}};
}

std::optional<Measurement> ToMeasurement(const v1::Sweep& sweep, const MatchResult& match,
                                         const SweepAidOptions& options) {
  const ins::PoseMeasurement pose{
      .pose = match.pose,
      .covariance = match.covariance,
      .has_height = match.has_height,
      .has_tilt = match.has_tilt,
      .has_heading = match.has_heading,
      .persistent_sigma_m = std::max<double>(options.map_sigma_m, match.map_doubt.blur_m)};
  if (!IsSoundAt(pose.pose, pose)) return std::nullopt;
  return Measurement{.time = FromUnixNanoseconds(sweep.time_ns()),
                     .arrival = FromUnixNanoseconds(sweep.arrival_time_ns()),
                     .value = pose,
                     .map_doubt = match.map_doubt};
}

}  // namespace wayfix
