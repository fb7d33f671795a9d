#include "test/support/street/street.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "core/geo/rotation.h"

namespace wayfix::test {
namespace {

constexpr double kGrade = 0.04;
constexpr double kSweepPeriodS = 0.1;

Eigen::Quaterniond BodyAttitude() {
  return FromAttitude({.roll_rad = 0.01, .pitch_rad = kGrade, .heading_rad = Radians(88)});
}

}  // namespace

double Patchwork(double east_m, double north_m, double size_m, uint32_t pattern) {
  uint32_t hash = static_cast<uint32_t>(std::lrint(east_m / size_m)) * 0x9E3779B1U ^
                  static_cast<uint32_t>(std::lrint(north_m / size_m)) * 0x85EBCA77U ^
                  pattern * 0xC2B2AE3DU;
  hash = (hash ^ hash >> 15) * 0x2C1B3C6DU;
  hash = (hash ^ hash >> 13) * 0x297A2D39U;
  return std::ldexp(hash, -32);
}

void Cloud::Add(float x, float y, float z, float brightness, float time_s) {
  x_m.push_back(x);
  y_m.push_back(y);
  z_m.push_back(z);
  intensity.push_back(brightness);
  time_offset_s.push_back(time_s);
}

SweepView Cloud::view() const {
  return {x_m.size(), x_m.data(),       y_m.data(),
          z_m.data(), intensity.data(), time_offset_s.empty() ? nullptr : time_offset_s.data()};
}

LidarRig Street::Rig() {
  LidarRig rig{.intensity_full_scale = 100, .body_height_m = kBodyHeightM};
  rig.T_body_lidar.linear() = Exp({0.01, -0.02, 1.5}).toRotationMatrix();
  rig.T_body_lidar.translation() << 0.3, 0.8, 0.9;
  return rig;
}

double Street::RoadHeightM(double east_m) const { return origin.height_m + kGrade * east_m; }

Motion Street::MotionAt(double east_m) const {
  const Eigen::Quaterniond attitude = BodyAttitude();
  return {.pose = {Displace(origin, {east_m, 0, kGrade * east_m + kBodyHeightM}), attitude},
          .velocity_enu_mps = attitude * Eigen::Vector3d(0, speed_mps, 0),
          .angular_rate_body_radps = {0, 0, turn_rate_radps}};
}

Cloud Street::Scan(double east_m, uint32_t seed) const {
  std::mt19937 random(seed);
  const auto uniform = [&] { return std::ldexp(random(), -32); };
  const Eigen::Matrix3d body_from_enu = BodyAttitude().conjugate().toRotationMatrix();
  const Eigen::Isometry3d T_lidar_body = Rig().T_body_lidar.inverse();
  Cloud cloud;
  for (int index = 0; index < points; ++index) {
    const double turn = static_cast<double>(index) / points;
    const double distance_m = 4 + (range_m - 4) * uniform();
    const double x = distance_m * std::cos(2 * std::numbers::pi * turn);
    const double y = distance_m * std::sin(2 * std::numbers::pi * turn);
    // The pattern is turned against both the road and the grid, except in a corridor.
    const double along = corridor ? 0 : 0.9 * (east_m + x) + 0.4 * y;
    const double across = corridor ? y : 0.9 * y - 0.4 * (east_m + x);
    const bool on_box = boxes && std::abs(y) > 4 && Patchwork(along, across, 2.3, pattern) < 0.3;
    const double z = kGrade * x - kBodyHeightM + (on_box ? 0.8 : 0) + 0.03 * (uniform() - 0.5);
    const double shade = paint ? Patchwork(along, across, 1.4, pattern + 100) : 0.5;
    const double brightness = gain * (8 + 40 * shade + 8 * (uniform() - 0.5));

    // The body drives an exact arc, and sees the point from where it is at the point's time.
    const double time_s = kSweepPeriodS * (turn - 0.5);
    const double angle_rad = turn_rate_radps * time_s;
    const double chord_m = angle_rad == 0
                               ? speed_mps * time_s
                               : 2 * speed_mps / turn_rate_radps * std::sin(angle_rad / 2);
    const Eigen::Vector3d travelled(-chord_m * std::sin(angle_rad / 2),
                                    chord_m * std::cos(angle_rad / 2), 0);
    const Eigen::Vector3d in_body = body_from_enu * Eigen::Vector3d(x, y, z) - travelled;
    const Eigen::Vector3d seen = T_lidar_body * (Exp({0, 0, -angle_rad}) * in_body);
    cloud.Add(seen.x(), seen.y(), seen.z(), brightness, time_s);
  }
  return cloud;
}

StreetMap::StreetMap(Street street, double first_m, double last_m) {
  street.points = static_cast<int>(100 * street.range_m * street.range_m);
  MapWriter writer(folder());
  MapBuilder builder(writer);
  for (int stop = 0; first_m + 2 * stop <= last_m; ++stop) {
    const double east_m = first_m + 2 * stop;
    builder.Add(street.Scan(east_m, 1000 + stop).view(), street.MotionAt(east_m), Street::Rig());
  }
  builder.Finish();
  map_ = std::make_shared<Map>(folder());
}

Motion Disturbed(Motion motion, const Eigen::Vector3d& offset_m,
                 const Eigen::Vector3d& rotation_deg) {
  motion.pose = {Displace(motion.pose.position, offset_m),
                 Exp(Radians(1) * rotation_deg) * motion.pose.q_enu_body};
  return motion;
}

PoseError Difference(const Pose& estimate, const Pose& truth) {
  const Eigen::Vector3d offset_m = EnuOffset(truth.position, estimate.position);
  const Eigen::Vector3d turn_rad = Log(estimate.q_enu_body * truth.q_enu_body.conjugate());
  return {offset_m.x(),
          offset_m.y(),
          std::hypot(offset_m.x(), offset_m.y()),
          std::abs(offset_m.z()),
          Degrees(std::abs(turn_rad.z())),
          Degrees(std::hypot(turn_rad.x(), turn_rad.y()))};
}

}  // namespace wayfix::test
