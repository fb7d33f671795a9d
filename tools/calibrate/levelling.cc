#include "tools/calibrate/levelling.h"

#include <cmath>

#include "core/fusion/frame_input.h"
#include "core/fusion/lidar_input.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "tools/check/planes.h"

namespace wayfix::calibrate {
namespace {

constexpr Duration kLevellingSpan = std::chrono::seconds(60);

}  // namespace

v1::Transform& MountOf(int lidar, v1::Rig& rig) {
  return lidar == 0 ? *rig.mutable_t_body_lidar()
                    : *rig.mutable_more_lidars(lidar - 1)->mutable_t_body_lidar();
}

Eigen::Vector3d MeanUp(LogReader& log) {
  Eigen::Vector3d sum_mps2(0, 0, 1e-9);
  std::optional<Time> first;
  log.Select({.kinds = {v1::Frame::kImu}});
  for (v1::Frame frame; log.Next(frame);) {
    const std::optional<ins::ImuSample> sample = ToImuSample(frame.imu());
    if (!sample) continue;
    if (!first) first = sample->time;
    if (sample->time - *first > kLevellingSpan) break;
    sum_mps2 += sample->specific_force_mps2;
  }
  return sum_mps2.normalized();
}

void LevelLidars(LogReader& log, const Eigen::Vector3d& up, v1::Rig& rig) {
  constexpr uint64_t kSweepsLookedAt = 600;
  constexpr int kOneIn = 10;
  // A slope or a camber leans less than the first, and a wall more than the second.
  constexpr double kLeastLeanRad = Radians(3);
  constexpr double kMostLeanRad = Radians(25);
  const std::vector<v1::Lidar> lidars = LidarsOf(rig);
  std::vector<Eigen::Vector3d> sums(lidars.size(), Eigen::Vector3d::Zero());
  std::vector<int> seen(lidars.size());
  log.Select({.kinds = {v1::Frame::kSweep}});
  for (v1::Frame frame; log.Next(frame) && log.sweep_number() < kSweepsLookedAt;) {
    const size_t lidar = frame.sweep().lidar();
    if (lidar >= lidars.size() || !ViewOf(frame.sweep()) || seen[lidar]++ % kOneIn != 0) continue;
    for (const check::Plane& plane : check::FindRoadPlanes(check::Patches(frame.sweep()))) {
      const Eigen::Vector3d normal =
          FromProto(lidars[lidar].t_body_lidar().rotation()) * plane.normal;
      if (normal.dot(up) < std::cos(kMostLeanRad)) continue;
      sums[lidar] += normal;
      break;
    }
  }
  for (int lidar = 0; lidar < std::ssize(lidars); ++lidar) {
    const Eigen::Vector3d axis = sums[lidar].normalized().cross(up);
    if (axis.norm() < std::sin(kLeastLeanRad)) continue;
    v1::Transform& mount = MountOf(lidar, rig);
    *mount.mutable_rotation() = ToProto(
        Eigen::AngleAxisd(std::asin(axis.norm()), axis.normalized()) * FromProto(mount.rotation()));
  }
}

}  // namespace wayfix::calibrate
