#include "core/fusion/rig_update.h"

#include <algorithm>

#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"

namespace wayfix {

void AdoptEstimate(const v1::RigFinding& finding, v1::Rig& rig) {
  const std::string& part = finding.part();
  const double first = finding.estimate(0);
  v1::Lidar* const other = finding.lidar() > 0
                               ? rig.mutable_more_lidars(static_cast<int>(finding.lidar()) - 1)
                               : nullptr;
  if (part == "imu_clock") {
    rig.set_imu_clock_offset_s(first);
  } else if (part == "antenna") {
    rig.mutable_antenna_position_m()->set_x(first);
    rig.mutable_antenna_position_m()->set_y(finding.estimate(1));
  } else if (part == "antenna_height") {
    rig.mutable_antenna_position_m()->set_z(first);
  } else if (part == "imu_yaw") {
    rig.set_imu_mounting_yaw_deg(first);
  } else if (part == "imu_pitch") {
    rig.set_imu_mounting_pitch_deg(first);
  } else if (part == "lidar_clock") {
    other != nullptr ? other->set_clock_offset_s(first) : rig.set_lidar_clock_offset_s(first);
  } else if (part == "lidar_tilt" || part == "lidar_yaw") {
    const Eigen::Vector3d turn_deg = part == "lidar_yaw"
                                         ? Eigen::Vector3d(0, 0, first)
                                         : Eigen::Vector3d(first, finding.estimate(1), 0);
    v1::Transform& mount =
        other != nullptr ? *other->mutable_t_body_lidar() : *rig.mutable_t_body_lidar();
    *mount.mutable_rotation() = ToProto(Exp(Radians(1) * turn_deg) * FromProto(mount.rotation()));
  }
}

void AdoptSigma(const v1::RigFinding& finding, v1::Rig& rig) {
  const double least = finding.unit() == "s" ? 0.0005 : finding.unit() == "m" ? 0.02 : 0.04;
  const double sigma = std::max(*std::ranges::max_element(finding.sigma()), least);
  const std::string& part = finding.part();
  v1::RigSigmas& sigmas = *rig.mutable_sigmas();
  const auto lidar = [&] {
    if (finding.lidar() == 0) return sigmas.mutable_lidar();
    return rig.mutable_more_lidars(static_cast<int>(finding.lidar()) - 1)->mutable_sigmas();
  };
  // Load and tyres move the IMU against the road from day to day.
  constexpr double kLoadDeg = 0.3;
  if (part == "imu_clock") sigmas.set_imu_clock_s(sigma);
  if (part == "antenna") sigmas.set_antenna_horizontal_m(sigma);
  if (part == "antenna_height") sigmas.set_antenna_height_m(sigma);
  if (part == "imu_yaw") sigmas.set_imu_mounting_deg(std::max(sigma, kLoadDeg));
  if (part == "lidar_clock") lidar()->set_clock_s(sigma);
  if (part == "lidar_tilt") lidar()->set_tilt_deg(sigma);
  if (part == "lidar_yaw") lidar()->set_yaw_deg(sigma);
}

}  // namespace wayfix
