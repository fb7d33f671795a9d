#include "test/support/street/town.h"

#include <cmath>
#include <random>

#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/log/log_writer.h"

namespace wayfix::test {
namespace {

constexpr double kPlotM = 13;

/// A spot on a wall of the house on a plot. `around` and `up` run from 0 to 1.
Eigen::Vector3d OnHouse(const Town& town, const Eigen::Vector2d& plot, double around, double up) {
  const Eigen::Vector2d looks =
      town.kind == Town::kIdenticalHouses ? Eigen::Vector2d::Zero() : plot;
  const auto trait = [&](uint32_t number) {
    return Patchwork(looks.x(), looks.y(), 1, 10 * town.pattern + number);
  };
  const int wall = static_cast<int>(4 * around);
  const Eigen::Vector2d on_square =
      Eigen::Rotation2Dd(Radians(90) * wall) * Eigen::Vector2d(1, 2 * (4 * around - wall) - 1);
  const Eigen::Vector2d half_size_m(1.5 + trait(1), 2 + trait(2));
  const Eigen::Vector2d place_m =
      kPlotM * plot + 5 * Eigen::Vector2d(trait(3) - 0.5, trait(4) - 0.5) +
      Eigen::Rotation2Dd(3 * trait(5)) * on_square.cwiseProduct(half_size_m);
  return {place_m.x(), place_m.y(), (town.ceiling_m > 0 ? town.ceiling_m : 3) * up};
}

v1::Frame ImuFrame(const Tour& tour, const Pose& pose, int64_t time_ns) {
  const Eigen::Quaterniond q_body_enu = pose.q_enu_body.conjugate();
  v1::Frame frame;
  v1::Imu& imu = *frame.mutable_imu();
  imu.set_time_ns(time_ns);
  imu.set_arrival_time_ns(time_ns);
  *imu.mutable_specific_force_mps2() =
      ToProto(Eigen::Vector3d(Eigen::Vector3d(-tour.speed_mps * tour.turn_radps, 0, 0) -
                              q_body_enu * GravityEnu(pose.position)));
  *imu.mutable_angular_rate_radps() = ToProto(Eigen::Vector3d(
      Eigen::Vector3d(0, 0, tour.turn_radps) + q_body_enu * EarthRateEnu(pose.position)));
  return frame;
}

v1::Frame FixFrame(const Geodetic& place, int64_t time_ns) {
  v1::Frame frame;
  v1::GnssFix& fix = *frame.mutable_gnss_fix();
  fix.set_time_ns(time_ns);
  fix.set_arrival_time_ns(time_ns);
  *fix.mutable_position() = ToProto(place);
  for (int entry = 0; entry < 9; ++entry) fix.add_covariance_enu_m2(entry % 4 == 0 ? 4e-4 : 0);
  return frame;
}

}  // namespace

v1::Rig StreetRig() {
  const LidarRig lidar = Street::Rig();
  v1::Rig rig;
  *rig.mutable_t_body_lidar()->mutable_translation_m() = ToProto(lidar.T_body_lidar.translation());
  *rig.mutable_t_body_lidar()->mutable_rotation() =
      ToProto(Eigen::Quaterniond(lidar.T_body_lidar.linear()));
  rig.set_intensity_full_scale(lidar.intensity_full_scale);
  rig.set_body_height_m(Street::kBodyHeightM);
  rig.mutable_imu()->set_grade(v1::ImuModel::TACTICAL);
  return rig;
}

v1::Frame SweepFrame(const Cloud& cloud, int64_t time_ns) {
  v1::Frame frame;
  v1::Sweep& sweep = *frame.mutable_sweep();
  sweep.set_time_ns(time_ns);
  sweep.set_arrival_time_ns(time_ns + 60'000'000);
  sweep.mutable_x_m()->Add(cloud.x_m.begin(), cloud.x_m.end());
  sweep.mutable_y_m()->Add(cloud.y_m.begin(), cloud.y_m.end());
  sweep.mutable_z_m()->Add(cloud.z_m.begin(), cloud.z_m.end());
  sweep.mutable_intensity()->Add(cloud.intensity.begin(), cloud.intensity.end());
  sweep.mutable_time_offset_s()->Add(cloud.time_offset_s.begin(), cloud.time_offset_s.end());
  return frame;
}

std::vector<Town::Spot> Town::SpotsAround(const Eigen::Vector2d& place_m, int count,
                                          uint32_t seed) const {
  std::mt19937 random(seed);
  const auto uniform = [&] { return std::ldexp(random(), -32); };
  std::vector<Spot> spots;
  for (int index = 0; index < count; ++index) {
    const double range_m = 3.5 + 13 * uniform();
    const Eigen::Vector2d near_m =
        place_m + Eigen::Rotation2Dd(Radians(360) * uniform()) * Eigen::Vector2d(range_m, 0);
    const double around = uniform();
    const double up = uniform();
    Spot spot{{near_m.x(), near_m.y(), ceiling_m > 0 && around < 0.4 ? ceiling_m : 0}, 30};
    if (index % 2 == 1) {
      spot.place_m = kind == kBareTunnel
                         ? Eigen::Vector3d(around < 0.5 ? -4.3 : 4.3, near_m.y(), 4 * up)
                         : OnHouse(*this, (near_m / kPlotM).array().round(), around, up);
    } else if (paint) {
      spot.brightness = 10 + 40 * Patchwork(near_m.x(), near_m.y(), 1.4, pattern);
    }
    for (double& length_m : spot.place_m) length_m += 0.03 * (uniform() - 0.5);
    spot.place_m.z() += floor_m;
    spots.push_back(spot);
  }
  return spots;
}

Cloud Town::Scan(const Eigen::Isometry3d& T_town_body, int count, uint32_t seed) const {
  const Eigen::Isometry3d T_lidar_town = (T_town_body * Street::Rig().T_body_lidar).inverse();
  Cloud cloud;
  for (const Spot& spot : SpotsAround(T_town_body.translation().head<2>(), count, seed)) {
    const Float3 seen_m = ToFloat3(T_lidar_town * spot.place_m);
    cloud.Add(seen_m.x, seen_m.y, seen_m.z, static_cast<float>(spot.brightness));
  }
  cloud.time_offset_s.clear();
  return cloud;
}

Pose Town::OnEarth(const Eigen::Isometry3d& T_town_body) const {
  return {Displace(origin, T_town_body.translation()), Eigen::Quaterniond(T_town_body.linear())};
}

Eigen::Isometry3d Tour::PoseAt(double time_s) const {
  const double turned_rad = turn_radps * time_s;
  const double chord_m =
      turned_rad == 0 ? speed_mps * time_s : 2 * speed_mps / turn_radps * std::sin(turned_rad / 2);
  const Eigen::Quaterniond half_turn = Exp({0, 0, turned_rad / 2});
  return Eigen::Translation3d(start_m.x(), start_m.y(), town.floor_m + Street::kBodyHeightM) *
         Exp({0, 0, -Radians(heading_deg)}) * half_turn * Eigen::Translation3d(0, chord_m, 0) *
         half_turn;
}

std::string Tour::Write(const std::filesystem::path& path) const {
  constexpr int kTicksPerSweep = 5;
  constexpr double kTickS = kSweepPeriodS / kTicksPerSweep;
  v1::LogHeader header;
  *header.mutable_rig() = StreetRig();
  LogWriter log(path, header);
  Tour drifting = *this;
  drifting.turn_radps += Radians(drift_deg.value_or(0)) * speed_mps / 100;
  for (int tick = 0; tick < kTicksPerSweep * sweeps; ++tick) {
    const int64_t time_ns = start_ns + std::llround(1e9 * kTickS * tick);
    const Pose pose = town.OnEarth(PoseAt(kTickS * tick));
    if (has_imu) log.Write(ImuFrame(*this, pose, time_ns));
    if (has_fixes && tick % kTicksPerSweep == 1) {
      log.Write(FixFrame(Displace(pose.position, {tick % 7 == 3 ? 12.0 : 0, 0, 0}), time_ns));
    }
    if (tick % kTicksPerSweep == 2 &&
        (tick < kTicksPerSweep * gap[0] || tick >= kTicksPerSweep * gap[1])) {
      v1::Frame frame = SweepFrame(
          town.Scan(PoseAt(kTickS * (tick - 2)), points, tick + start_ns / 1'000'000'000),
          time_ns - std::llround(2e9 * kTickS));
      frame.mutable_sweep()->set_arrival_time_ns(time_ns);
      log.Write(frame);
    }
    if (!drift_deg) continue;
    const Pose given =
        town.OnEarth(Eigen::Translation3d(pose_offset_m) * drifting.PoseAt(kTickS * tick));
    v1::ReferencePose reference;
    reference.set_time_ns(time_ns);
    *reference.mutable_position() = ToProto(given.position);
    *reference.mutable_q_enu_body() = ToProto(given.q_enu_body);
    reference.set_origin_sigma_m(origin_sigma_m);
    log.Write(reference);
  }
  log.Commit();
  return path;
}

}  // namespace wayfix::test
