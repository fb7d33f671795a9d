#include "tools/sim/vehicle.h"

#include <algorithm>
#include <cmath>

namespace wayfix::sim {
namespace {

Eigen::Matrix3d Turn(double about_right_rad, double about_forward_rad, double about_up_rad) {
  return (Eigen::AngleAxisd(about_up_rad, Eigen::Vector3d::UnitZ()) *
          Eigen::AngleAxisd(about_right_rad, Eigen::Vector3d::UnitX()) *
          Eigen::AngleAxisd(about_forward_rad, Eigen::Vector3d::UnitY()))
      .toRotationMatrix();
}

}  // namespace

Vehicle::Vehicle(const Scene& scene, const Road& road, double lane_m, Random random)
    : road_(road),
      lane_m_(lane_m),
      wander_(random, 12 * scene.speed_mps + 40),
      pitch_bumps_(random, 0.8 * scene.speed_mps + 4),
      roll_bumps_(random, 0.6 * scene.speed_mps + 4),
      mounting_(Turn(kImuPitchRad, -0.008, kImuYawRad)) {
  constexpr double kRestS = 3;
  const double stop_chance = scene.setting == Scene::Setting::kDowntown ? 0.3 : 0;
  double speed_mps = 0;
  for (double time_s = kRestS; Along(time_s) < scene.length_m;) {
    const bool stops = speed_mps > 0 && (scene.jammed || random.Chance(stop_chance));
    const double target_mps = stops ? 0 : scene.speed_mps * random.Between(0.9, 1.1);
    const double mean_mps2 = stops ? random.Between(1.5, 3) : 2;
    const double span_s = std::max(2.0, std::abs(target_mps - speed_mps) / mean_mps2);
    changes_.push_back({time_s, span_s, target_mps - speed_mps});
    speed_mps = target_mps;
    time_s += span_s + random.Between(2, scene.jammed || stops ? 5 : 14);
  }
  while (Along(duration_s_) < scene.length_m) duration_s_ += 0.1;
}

double Vehicle::Integral(double time_s, int derivative) const {
  double sum = 0;
  for (const auto& [start_s, span_s, step_mps] : changes_) {
    if (time_s <= start_s) break;
    // The speed follows 10 x^3 - 15 x^4 + 6 x^5, so that even the jerk is continuous.
    const double elapsed = (time_s - start_s) / span_s;
    const double x = std::min(elapsed, 1.0);
    if (derivative == 0)
      sum += step_mps * span_s * (x * x * x * x * (2.5 - 3 * x + x * x) + elapsed - x);
    if (derivative == 1) sum += step_mps * x * x * x * (10 - 15 * x + 6 * x * x);
    if (derivative == 2) sum += step_mps / span_s * 30 * x * x * (1 - x) * (1 - x);
  }
  return sum;
}

Eigen::Vector3d Vehicle::Track(double along_m, double left_m) const {
  return road_.At(along_m, lane_m_ + 0.15 * wander_(along_m) + left_m);
}

Eigen::Isometry3d Vehicle::T_world_body(double time_s) const {
  constexpr double kHalfTrackM = 0.8;
  // How far the body gives, in radians for each m/s^2.
  constexpr double kSquat = 0.003;
  constexpr double kLean = 0.006;
  constexpr double kSideSlip = 0.003;
  const double along_m = Along(time_s);
  const Eigen::Vector3d axle_m = Track(along_m);
  const Eigen::Vector3d ahead_m = Track(along_m + 1) - axle_m;
  const Eigen::Vector3d behind_m = axle_m - Track(along_m - 1);
  const Eigen::Vector3d forward = (ahead_m + behind_m).normalized();
  const Eigen::Vector3d across_m = Track(along_m, -kHalfTrackM) - Track(along_m, kHalfTrackM);
  const Eigen::Vector3d up = across_m.cross(forward).normalized();
  Eigen::Matrix3d on_road;
  on_road << forward.cross(up), forward, up;

  const double leftward_mps2 =
      -std::pow(Speed(time_s), 2) * (ahead_m - behind_m).dot(on_road.col(0));
  const Eigen::Matrix3d sprung =
      Turn(kSquat * Integral(time_s, 2) + 0.002 * pitch_bumps_(along_m),
           kLean * leftward_mps2 + 0.002 * roll_bumps_(along_m), kSideSlip * leftward_mps2);
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  pose.linear() = on_road * sprung * mounting_;
  pose.translation() = axle_m - pose.linear() * Axle();
  return pose;
}

Eigen::Vector3d Vehicle::Velocity(double time_s, const Eigen::Vector3d& point_m) const {
  constexpr double kStepS = 1e-3;
  return (T_world_body(time_s + kStepS) * point_m - T_world_body(time_s - kStepS) * point_m) /
         (2 * kStepS);
}

}  // namespace wayfix::sim
