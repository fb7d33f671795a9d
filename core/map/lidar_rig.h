#pragma once

#include <Eigen/Geometry>
#include <optional>

namespace wayfix {

/// How the LiDAR is mounted, and what it reports.
struct LidarRig {
  Eigen::Isometry3d T_body_lidar = Eigen::Isometry3d::Identity();
  /// The intensity of the brightest return: 1 in KITTI, 255 from a Velodyne.
  double intensity_full_scale = 255;
  /// The height of the body's origin over the road, if known.
  std::optional<double> body_height_m;
};

}  // namespace wayfix
