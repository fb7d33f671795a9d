#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <string>
#include <vector>

namespace wayfix::importer {

/// What calibration files state, in their own axes.
struct Calibration {
  std::optional<Eigen::Isometry3d> T_imu_lidar;
  /// Of the LiDAR over the road.
  std::optional<double> lidar_height_m;
  /// In the IMU's frame.
  std::optional<Eigen::Vector3d> antenna_m;
  /// Of KITTI's odometry set, whose poses are the camera's.
  std::optional<Eigen::Isometry3d> T_camera_lidar;
};

/// A path is one of Apollo's YAML files, a folder of them, or KITTI's calib.txt. Each is known by
/// its content. Throws an Error if two state the same thing, or if a named file states nothing.
Calibration ReadCalibration(const std::vector<std::string>& paths);

}  // namespace wayfix::importer
