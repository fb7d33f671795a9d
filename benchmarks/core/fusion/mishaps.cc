#include "benchmarks/core/fusion/mishaps.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "tools/sim/random.h"

namespace wayfix::benchmarks {
namespace {

/// Each lasts about three minutes.
sim::Scene DrawScene(sim::Random& random, double share) {
  constexpr std::array kNames{"suburb",  "suburb",  "suburb", "downtown", "downtown",
                              "highway", "repaved", "tunnel", "outdated", "blocks"};
  constexpr double kDurationS = 170;
  constexpr double kTunnelM = 300;
  const std::string name = kNames[random.Bits() % kNames.size()];
  const double pace = name == "downtown" ? 0.7 : 1;
  sim::Scene scene = sim::MakeScene(name);
  const sim::Scene whole = scene;
  scene = sim::MakeScene(name, share * pace * kDurationS * scene.speed_mps);
  // Road works are no longer on a longer road.
  scene.repaved.to_m = std::min(scene.repaved.to_m,
                                scene.repaved.from_m + whole.repaved.to_m - whole.repaved.from_m);
  scene.rebuilt.to_m = std::min(scene.rebuilt.to_m,
                                scene.rebuilt.from_m + whole.rebuilt.to_m - whole.rebuilt.from_m);
  scene.tunnel.to_m = std::min(scene.tunnel.to_m, scene.tunnel.from_m + share * kTunnelM);
  return scene;
}

/// As a careful owner has it, or by `chance` anything up to `most`.
Eigen::Vector3d DrawError(sim::Random& random, double careful, double chance, double most) {
  const bool is_astray = random.Chance(chance);
  Eigen::Vector3d error;
  for (double& value : error)
    value = is_astray ? random.Between(-most, most) : random.Normal(careful);
  return error;
}

std::vector<Mishaps::Spell> DrawSpells(sim::Random& random, double within_s, double longest_s) {
  std::vector<Mishaps::Spell> spells(random.Bits() % 3);
  for (Mishaps::Spell& spell : spells) {
    spell.from_s = random.Between(0, within_s);
    spell.to_s = spell.from_s + random.Between(0.2, 1) * longest_s;
  }
  return spells;
}

bool IsWithin(const std::vector<Mishaps::Spell>& spells, double time_s) {
  return std::ranges::any_of(spells, [&](const Mishaps::Spell& spell) {
    return time_s >= spell.from_s && time_s < spell.to_s;
  });
}

template <typename Content>
void Delay(double late_s, Content& content) {
  const int64_t late_ns = FromSeconds(late_s).count();
  content.set_time_ns(content.time_ns() + late_ns);
}

}  // namespace

Mishaps::Mishaps(uint64_t seed, double share) {
  sim::Random random(sim::Mix(seed, 77));
  drive = {.scene = DrawScene(random, share), .seed = seed, .beams = 32};
  drive.consumer_imu = random.Chance(0.5);
  survey.beams = 32;
  const double map_fault = random.Between(0, 1);
  const Eigen::Vector3d shift = DrawError(random, 0, 1, 1);
  if (map_fault < 0.25) survey.shift_enu_m = 0.5 * shift;
  if (map_fault > 0.85) survey = {survey.beams, 2 * shift, 1.5};

  has_gnss = random.Chance(0.75);
  has_imu = random.Chance(0.9);
  // Every other sweep is left out for speed, unless they are all that tells of the motion.
  drive.sweep_stride = has_imu ? 2 : 1;
  has_wheels = random.Chance(0.5);
  start = random.Chance(has_gnss ? 0.3 : 0.6) ? Start::kHint
          : has_gnss                          ? Start::kFixes
                                              : Start::kNothing;
  hint_error_m = DrawError(random, 0, 1, 8);
  if (start != Start::kHint && random.Chance(0.4)) woken_s = random.Between(5, 25) * share;

  lidar_late_s = DrawError(random, 0.001, 0.25, 0.1).x();
  imu_late_s = DrawError(random, 0.001, 0.25, 0.1).x();
  lidar_turn_rad = DrawError(random, Radians(0.05), 0.3, Radians(2.5));
  antenna_error_m = DrawError(random, 0.02, 0.25, 1);
  const double duration_s = drive.scene.length_m / drive.scene.speed_mps;
  gnss_outages = DrawSpells(random, duration_s, 40 * share);
  lidar_outages = DrawSpells(random, duration_s, 3 * share);
}

v1::Rig Mishaps::Misstate(v1::Rig rig) const {
  v1::Quaternion& rotation = *rig.mutable_t_body_lidar()->mutable_rotation();
  rotation = ToProto(Exp(-lidar_turn_rad) * FromProto(rotation));
  *rig.mutable_antenna_position_m() =
      ToProto(Eigen::Vector3d(FromProto(rig.antenna_position_m()) - antenna_error_m));
  if (has_imu) {
    rig.clear_imu_mounting_pitch_deg();
    rig.clear_imu_mounting_yaw_deg();
  } else {
    // The truth is of the IMU's frame, so the rig must say how that sits in the vehicle.
    rig.mutable_imu()->set_grade(v1::ImuModel::ABSENT);
  }
  return rig;
}

bool Mishaps::Spoil(double elapsed_s, v1::Frame& frame) const {
  if (frame.has_gnss_raw()) {
    const bool is_silent = elapsed_s < woken_s || IsWithin(gnss_outages, elapsed_s);
    return has_gnss && !(is_silent && frame.gnss_raw().has_rover_epoch());
  }
  if (frame.has_imu()) Delay(imu_late_s, *frame.mutable_imu());
  if (frame.has_sweep()) Delay(lidar_late_s, *frame.mutable_sweep());
  return elapsed_s >= woken_s && (has_imu || !frame.has_imu()) &&
         (has_wheels || !frame.has_wheel_speed()) &&
         !(frame.has_sweep() && IsWithin(lidar_outages, elapsed_s));
}

std::string Mishaps::Describe() const {
  constexpr std::array kStarts{"fixes", "a hint", "nothing"};
  const char* const imu = drive.consumer_imu ? "consumer" : "tactical";
  return fmt::format(
      "{}; {} IMU{}{}; from {} at {:.0f} s; late: LiDAR {:.3f} s, IMU {:.3f} s; LiDAR turned "
      "{:.1f} deg; antenna {:.2f} m and map {:.2f} m off",
      drive.scene.name, has_imu ? imu : "no", has_gnss ? ", GNSS" : "",
      has_wheels ? ", wheels" : "", kStarts[static_cast<size_t>(start)], woken_s, lidar_late_s,
      imu_late_s, Degrees(lidar_turn_rad.norm()), antenna_error_m.norm(),
      survey.shift_enu_m.norm());
}

}  // namespace wayfix::benchmarks
