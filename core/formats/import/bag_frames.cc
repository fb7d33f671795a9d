#include "core/formats/import/bag_frames.h"

#include <algorithm>

#include "core/formats/csv/sensor_reader.h"
#include "core/geo/convert.h"

namespace wayfix::importer {
namespace {

/// NavSatFix has one status for all corrections from the ground, so the accuracy tells them apart.
v1::GnssFix::Quality QualityOfFix(int status, double sigma_m) {
  constexpr double kMaxFixedSigmaM = 0.05;
  constexpr double kMaxFloatSigmaM = 0.4;
  if (status == ros::FixMessage::kSatelliteAugmented) return v1::GnssFix::CODE_DIFFERENTIAL;
  if (status != ros::FixMessage::kGroundAugmented) return v1::GnssFix::SINGLE;
  if (sigma_m <= kMaxFixedSigmaM) return v1::GnssFix::RTK_FIXED;
  return sigma_m <= kMaxFloatSigmaM ? v1::GnssFix::RTK_FLOAT : v1::GnssFix::CODE_DIFFERENTIAL;
}

}  // namespace

std::optional<v1::Imu> ToImu(const ros::ImuMessage& message, const BagRig& rig,
                             const BagSource& source) {
  const auto [force_scale, rate_scale] = csv::ImuScales(source.accel_unit, source.gyro_unit);
  const Eigen::Vector3d force_mps2 =
      rig.body_from_imu * Eigen::Vector3d(message.linear_acceleration.data()) * force_scale;
  const Eigen::Vector3d rate_radps =
      rig.body_from_imu * Eigen::Vector3d(message.angular_velocity.data()) * rate_scale;
  if (!message.has_readings || !force_mps2.allFinite() || !rate_radps.allFinite()) {
    return std::nullopt;
  }
  v1::Imu imu;
  *imu.mutable_specific_force_mps2() = ToProto(force_mps2);
  *imu.mutable_angular_rate_radps() = ToProto(rate_radps);
  return imu;
}

bool StatesAccuracy(const ros::FixMessage& message) {
  const Eigen::Matrix3d covariance(message.covariance_enu_m2.data());
  return message.has_covariance && covariance.allFinite() && covariance.diagonal().minCoeff() > 0;
}

std::optional<v1::GnssFix> ToFix(const ros::FixMessage& message, const BagSource& source) {
  constexpr double kVerticalSigmaRatio = 2;
  v1::GnssFix fix;
  fix.mutable_position()->set_latitude_deg(message.latitude_deg);
  fix.mutable_position()->set_longitude_deg(message.longitude_deg);
  fix.mutable_position()->set_height_m(message.altitude_m);
  const bool is_unset = message.latitude_deg == 0 && message.longitude_deg == 0;
  if (message.status == ros::FixMessage::kNoFix || is_unset || !IsValid(fix.position())) {
    return std::nullopt;
  }
  std::array<double, 9> covariance_m2 = message.covariance_enu_m2;
  if (source.fix_sigma_m || !StatesAccuracy(message)) {
    const double level_m2 = std::pow(source.fix_sigma_m.value_or(kUnstatedFixSigmaM), 2);
    const double up_m2 = level_m2 * kVerticalSigmaRatio * kVerticalSigmaRatio;
    covariance_m2 = {level_m2, 0, 0, 0, level_m2, 0, 0, 0, up_m2};
  }
  fix.mutable_covariance_enu_m2()->Add(covariance_m2.begin(), covariance_m2.end());
  // A quality would put its own floor under the accuracy that the user has stated.
  if (!source.fix_sigma_m) {
    fix.set_quality(
        QualityOfFix(message.status, std::sqrt(std::max(covariance_m2[0], covariance_m2[4]))));
  }
  return fix;
}

std::optional<v1::WheelSpeed> ToWheelSpeed(const ros::SpeedMessage& message) {
  if (!std::islessequal(std::abs(message.forward_mps), kMaxSpeedMps)) return std::nullopt;
  v1::WheelSpeed wheel;
  wheel.set_speed_mps(message.forward_mps);
  return wheel;
}

std::optional<LocalPose> ToBodyPose(const ros::PoseMessage& message, const BagRig& rig) {
  const std::optional<Eigen::Isometry3d> pose =
      RigidTransform(message.translation_m, message.rotation_xyzw);
  if (!pose) return std::nullopt;
  const double sigma_m = std::sqrt(message.position_variance_m2);
  return LocalPose{.position_m = pose->translation(),
                   .rotation = Eigen::Quaterniond(pose->linear()),
                   .position_sigma_m = std::isfinite(sigma_m) ? sigma_m : 0}
      .Of(rig.T_posed_body);
}

}  // namespace wayfix::importer
