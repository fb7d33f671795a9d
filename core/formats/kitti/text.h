#pragma once

#include <Eigen/Geometry>
#include <filesystem>
#include <vector>

#include "core/geo/pose.h"
#include "core/geo/time.h"

// The text files of KITTI's raw data. KITTI's axes are forward, left, up; what these functions
// return is in the body frame: right, forward, up. Every fault is an Error that names the file.

namespace wayfix::kitti {

/// One record of the OXTS GNSS/INS.
struct Oxts {
  Pose pose;
  Eigen::Vector3d velocity_enu_mps;
  Eigen::Vector3d specific_force_mps2;
  Eigen::Vector3d angular_rate_radps;
  double position_sigma_m = 0;
  double velocity_sigma_mps = 0;
  int satellites = 0;
  /// The receiver's mode. KITTI writes -1 where it filled an outage by interpolation.
  int position_mode = 0;
};

Oxts ReadOxts(const std::filesystem::path& path);

/// Takes the clock as UTC. Passes over blank lines, which KITTI leaves where a sweep was lost.
std::vector<Time> ReadTimestamps(const std::filesystem::path& path);

/// T_body_lidar, from calib_imu_to_velo.txt. The LiDAR keeps its own axes.
Eigen::Isometry3d ReadLidarMount(const std::filesystem::path& path);

}  // namespace wayfix::kitti
