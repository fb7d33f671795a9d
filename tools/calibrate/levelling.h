#pragma once

#include "core/log/log_reader.h"

namespace wayfix::calibrate {

v1::Transform& MountOf(int lidar, v1::Rig& rig);

/// The mean of the accelerometers' readings over the log's first minute. Up with no IMU.
Eigen::Vector3d MeanUp(LogReader& log);

/// Turns each LiDAR whose road leans by some degrees against `up`, so that a map can be searched.
void LevelLidars(LogReader& log, const Eigen::Vector3d& up, v1::Rig& rig);

}  // namespace wayfix::calibrate
