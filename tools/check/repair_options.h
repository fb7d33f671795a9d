#pragma once

#include <array>
#include <string_view>

namespace wayfix::check {

struct RepairOption {
  std::string_view name;
  /// What its value looks like. Empty for a switch.
  std::string_view value;
  std::string_view help;
};

/// What Repair::Add() takes, and so what a finding may ask for.
inline constexpr auto kRepairOptions = std::to_array<RepairOption>({
    {"--shift", "CHANNEL=SECONDS", "Add to the times of imu, lidar, fixes, wheel or reference"},
    {"--reset-arrival", "CHANNEL", "Let each frame arrive at its own time"},
    {"--drop", "CHANNEL", "Leave out a channel: one of those, or raw"},
    {"--accel-scale", "FACTOR", "Multiply the accelerometers' readings"},
    {"--gyro-scale", "FACTOR", "Multiply the gyroscopes' readings"},
    {"--accel-axes", "X,Y,Z", "Where the stored axes point: right|left, forward|backward, up|down"},
    {"--gyro-axes", "X,Y,Z", "The same for the gyroscopes. A left-handed set is allowed"},
    {"--add-gravity", "", "Add gravity as on a level road, and raise the rig's noise to match"},
    {"--rig", "FILE", "Take the rig of `wayfix calibrate` or of a log, and add its clock offsets"},
    {"--lidar-rotation", "QX,QY,QZ,QW", "The quaternion from the LiDAR's frame to the body's"},
    {"--lidar-position", "RIGHT,FORWARD,UP", "From the IMU to the LiDAR, in metres"},
    {"--body-height", "METRES", "The IMU's height over the road"},
    {"--intensity-full-scale", "VALUE", "The intensity of the brightest return"},
    {"--fill-intensity", "", "Give points that have no intensity one of zero"},
    {"--drop-point-times", "", "Take the sweeps as already de-skewed"},
    {"--time-points", "CHANNEL=SPIN,SECONDS,SEAM,STAMP",
     "Time points by azimuth, such as lidar=clockwise,0.1,180,end; lidar1 is the second"},
    {"--fix-sigma", "METRES", "For fixes that state none: horizontal, and twice that in height"},
    {"--raise", "CHANNEL=METRES", "Add to the heights of fixes or reference"},
    {"--reference-quaternion", "W,X,Y,Z", "The stored parts that become these, such as z,w,x,-y"},
    {"--reference-axes", "X,Y,Z", "Where the axes of the reference's body point"},
});

}  // namespace wayfix::check
