#include "core/geo/rig.h"

#include "core/base/error.h"
#include "core/geo/convert.h"

namespace wayfix {
namespace {

constexpr double kMaxLeverArmM = 100;
/// A larger offset does not fit the delay buffer, and is mended by shifting the times.
constexpr double kMaxClockOffsetS = 1;

void CheckLeverArm(std::string_view name, const v1::Vector3& position_m) {
  if (!IsValid(position_m, kMaxLeverArmM)) {
    throw Error("the rig's {} is not within {} m of the IMU", name, kMaxLeverArmM);
  }
}

void CheckFigure(std::string_view name, double value) {
  const bool sensible = value >= 0 && value <= 10;  // False for NaN.
  if (!sensible) throw Error("the rig's {} is {}, but must be between 0 and 10", name, value);
}

void CheckSize(std::string_view name, double value, double most) {
  if (std::abs(value) <= most) return;
  throw Error("the rig's {} is {}, but must be between -{} and {}", name, value, most, most);
}

void CheckLidar(const std::string& prefix, const v1::Lidar& lidar) {
  CheckLeverArm(prefix + "t_body_lidar.translation_m", lidar.t_body_lidar().translation_m());
  if (!IsValid(lidar.t_body_lidar().rotation())) {
    throw Error("the rig's {}t_body_lidar.rotation is not a unit quaternion", prefix);
  }
  if (!std::isfinite(lidar.intensity_full_scale()) || lidar.intensity_full_scale() <= 0) {
    throw Error("the rig's {}intensity_full_scale is {}, but must be positive", prefix,
                lidar.intensity_full_scale());
  }
  const bool is_first = prefix.empty();
  if (!is_first) CheckSize(prefix + "clock_offset_s", lidar.clock_offset_s(), kMaxClockOffsetS);
  const std::string sigmas = is_first ? "sigmas.lidar." : prefix + "sigmas.";
  CheckFigure(sigmas + "clock_s", lidar.sigmas().clock_s());
  CheckFigure(sigmas + "tilt_deg", lidar.sigmas().tilt_deg());
  CheckFigure(sigmas + "yaw_deg", lidar.sigmas().yaw_deg());
}

}  // namespace

void SetHasImu(bool has_imu, v1::Rig& rig) {
  if (has_imu == (rig.imu().grade() != v1::ImuModel::ABSENT)) return;
  rig.mutable_imu()->set_grade(has_imu ? v1::ImuModel::GRADE_UNKNOWN : v1::ImuModel::ABSENT);
}

std::vector<v1::Lidar> LidarsOf(const v1::Rig& rig) {
  if (!rig.has_t_body_lidar()) return {};
  std::vector<v1::Lidar> lidars(1);
  *lidars[0].mutable_t_body_lidar() = rig.t_body_lidar();
  lidars[0].set_intensity_full_scale(rig.intensity_full_scale());
  lidars[0].set_clock_offset_s(rig.lidar_clock_offset_s());
  *lidars[0].mutable_sigmas() = rig.sigmas().lidar();
  lidars.insert(lidars.end(), rig.more_lidars().begin(), rig.more_lidars().end());
  return lidars;
}

void CheckRig(const v1::Rig& rig) {
  if (rig.more_lidars_size() > 0 && !rig.has_t_body_lidar()) {
    throw Error("the rig has more_lidars, but no t_body_lidar for the first");
  }
  const std::vector<v1::Lidar> lidars = LidarsOf(rig);
  if (lidars.size() > kMaxLidars) {
    throw Error("the rig has {} LiDARs, over the limit of {}", lidars.size(), kMaxLidars);
  }
  for (size_t index = 0; index < lidars.size(); ++index) {
    CheckLidar(index == 0 ? "" : fmt::format("more_lidars[{}].", index - 1), lidars[index]);
  }
  CheckSize("lidar_clock_offset_s", rig.lidar_clock_offset_s(), kMaxClockOffsetS);
  CheckSize("imu_clock_offset_s", rig.imu_clock_offset_s(), kMaxClockOffsetS);
  CheckSize("imu_mounting_pitch_deg", rig.imu_mounting_pitch_deg(), 90);
  CheckSize("imu_mounting_yaw_deg", rig.imu_mounting_yaw_deg(), 90);
  CheckSize("antenna_heading_deg", rig.antenna_heading_deg(), 360);
  CheckFigure("sigmas.imu_clock_s", rig.sigmas().imu_clock_s());
  CheckFigure("sigmas.antenna_horizontal_m", rig.sigmas().antenna_horizontal_m());
  CheckFigure("sigmas.antenna_height_m", rig.sigmas().antenna_height_m());
  CheckFigure("sigmas.imu_mounting_deg", rig.sigmas().imu_mounting_deg());
  if (!std::isfinite(rig.body_height_m()) || std::abs(rig.body_height_m()) > kMaxLeverArmM) {
    throw Error("the rig's body_height_m is not within {} m of the road", kMaxLeverArmM);
  }
  CheckLeverArm("antenna_position_m", rig.antenna_position_m());
  CheckLeverArm("wheel_position_m", rig.wheel_position_m());

  const v1::ImuModel& imu = rig.imu();
  CheckFigure("imu.accelerometer_noise_density", imu.accelerometer_noise_density());
  CheckFigure("imu.gyroscope_noise_density", imu.gyroscope_noise_density());
  CheckFigure("imu.accelerometer_bias_walk", imu.accelerometer_bias_walk());
  CheckFigure("imu.gyroscope_bias_walk", imu.gyroscope_bias_walk());
  CheckFigure("imu.accelerometer_bias_sigma_mps2", imu.accelerometer_bias_sigma_mps2());
  CheckFigure("imu.gyroscope_bias_sigma_radps", imu.gyroscope_bias_sigma_radps());
}

}  // namespace wayfix
