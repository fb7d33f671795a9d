#include "tools/sim/imu.h"

#include <GeographicLib/NormalGravity.hpp>
#include <cmath>

namespace wayfix::sim {

Imu::Imu(bool consumer, const Vehicle& vehicle, const Globe& globe, Random random)
    : vehicle_(vehicle), globe_(globe), random_(random) {
  if (consumer) {
    accelerometers_ = {4e-3, 1e-3, 0.15, Noise(0.1), Noise(3e-3)};
    gyroscopes_ = {3e-4, 3e-5, 5e-3, Noise(5e-3), Noise(3e-3)};
  } else {
    accelerometers_ = {7e-4, 2e-4, 0.04, Noise(0.01), Noise(3e-4)};
    gyroscopes_ = {5e-5, 1e-6, 1e-3, Noise(5e-5), Noise(3e-4)};
  }
}

Eigen::Vector3d Imu::Noise(double sigma) {
  Eigen::Vector3d noise;
  for (double& value : noise) value = random_.Normal(sigma);
  return noise;
}

Eigen::Vector3d Imu::Spoil(const Eigen::Vector3d& truth, double speed_mps, Faults& faults) {
  faults.bias += Noise(faults.bias_walk * std::sqrt(kPeriodS));
  const double sigma = std::hypot(faults.noise_density / std::sqrt(kPeriodS),
                                  faults.vibration * std::sqrt(std::abs(speed_mps) / 20));
  return truth + faults.scale.cwiseProduct(truth) + faults.bias + Noise(sigma);
}

void Imu::Measure(double time_s, v1::Imu& sample) {
  const Eigen::Isometry3d before = vehicle_.T_world_body(time_s - kPeriodS);
  const Eigen::Isometry3d now = vehicle_.T_world_body(time_s);
  const Eigen::Isometry3d after = vehicle_.T_world_body(time_s + kPeriodS);
  const Eigen::Vector3d velocity = (after.translation() - before.translation()) / (2 * kPeriodS);
  const Eigen::Vector3d acceleration =
      (after.translation() - 2 * now.translation() + before.translation()) / (kPeriodS * kPeriodS);
  const Eigen::AngleAxisd turn(Eigen::Matrix3d(before.linear().transpose() * after.linear()));

  const GeographicLib::NormalGravity& earth = GeographicLib::NormalGravity::WGS84();
  const Eigen::Vector3d ecef_m = globe_.T_ecef_world() * now.translation();
  Eigen::Vector3d gravity_ecef;
  earth.U(ecef_m.x(), ecef_m.y(), ecef_m.z(), gravity_ecef.x(), gravity_ecef.y(), gravity_ecef.z());
  const Eigen::Matrix3d world_from_ecef = globe_.T_ecef_world().linear().transpose();
  const Eigen::Vector3d spin = earth.AngularVelocity() * world_from_ecef.col(2);

  const Eigen::Matrix3d body_from_world = now.linear().transpose();
  const Eigen::Vector3d force =
      body_from_world * (acceleration + 2 * spin.cross(velocity) - world_from_ecef * gravity_ecef);
  const Eigen::Vector3d rate = turn.angle() / (2 * kPeriodS) * turn.axis() + body_from_world * spin;
  Assign(*sample.mutable_specific_force_mps2(), Spoil(force, velocity.norm(), accelerometers_));
  Assign(*sample.mutable_angular_rate_radps(), Spoil(rate, velocity.norm(), gyroscopes_));
}

}  // namespace wayfix::sim
