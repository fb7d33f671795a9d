#include "core/geo/rig.h"

#include "core/base/error.h"
#include "core/geo/convert.h"

namespace wayfix {
namespace {

constexpr double kMaxLeverArmM = 100;

void CheckLeverArm(std::string_view name, const v1::Vector3& position_m) {
  if (!IsValid(position_m, kMaxLeverArmM)) {
    throw Error("the rig's {} is not within {} m of the IMU", name, kMaxLeverArmM);
  }
}

void CheckImuFigure(std::string_view name, double value) {
  const bool sensible = value >= 0 && value <= 10;  // False for NaN.
  if (!sensible) throw Error("the rig's imu.{} is {}, but must be between 0 and 10", name, value);
}

}  // namespace

void CheckRig(const v1::Rig& rig) {
  if (rig.has_t_body_lidar()) {
    CheckLeverArm("t_body_lidar.translation_m", rig.t_body_lidar().translation_m());
    if (!IsValid(rig.t_body_lidar().rotation())) {
      throw Error("the rig's t_body_lidar.rotation is not a unit quaternion");
    }
    if (!std::isfinite(rig.intensity_full_scale()) || rig.intensity_full_scale() <= 0) {
      throw Error("the rig's intensity_full_scale is {}, but must be positive",
                  rig.intensity_full_scale());
    }
  }
  if (!std::isfinite(rig.body_height_m()) || std::abs(rig.body_height_m()) > kMaxLeverArmM) {
    throw Error("the rig's body_height_m is not within {} m of the road", kMaxLeverArmM);
  }
  CheckLeverArm("antenna_position_m", rig.antenna_position_m());
  CheckLeverArm("wheel_position_m", rig.wheel_position_m());

  const v1::ImuModel& imu = rig.imu();
  CheckImuFigure("accelerometer_noise_density", imu.accelerometer_noise_density());
  CheckImuFigure("gyroscope_noise_density", imu.gyroscope_noise_density());
  CheckImuFigure("accelerometer_bias_walk", imu.accelerometer_bias_walk());
  CheckImuFigure("gyroscope_bias_walk", imu.gyroscope_bias_walk());
  CheckImuFigure("accelerometer_bias_sigma_mps2", imu.accelerometer_bias_sigma_mps2());
  CheckImuFigure("gyroscope_bias_sigma_radps", imu.gyroscope_bias_sigma_radps());
}

}  // namespace wayfix
