#pragma once

#include <vector>

#include "core/geo/lidar_limit.h"
#include "wayfix/v1/rig.pb.h"

namespace wayfix {

/// An IMU that the rig did not know of has no grade.
void SetHasImu(bool has_imu, v1::Rig& rig);

/// All of the rig's LiDARs in one form, in the order that `Sweep.lidar` counts.
std::vector<v1::Lidar> LidarsOf(const v1::Rig& rig);

/// Throws an Error that names the first senseless field.
void CheckRig(const v1::Rig& rig);

}  // namespace wayfix
