#pragma once

#include <vector>

#include "tools/check/signal.h"
#include "tools/check/survey.h"

namespace wayfix::check {

constexpr double kGravityMps2 = 9.80665;

/// One channel's account of the vehicle's motion, on its own clock, as the readings that a sound
/// IMU would have given. What the channel cannot tell is empty.
struct Witness {
  Channel channel = kImu;
  /// It sees turns about all three axes. The others take the course for the heading.
  bool has_attitude = false;
  Inertial inertial;
  Signal speed_mps;
  /// Along the road, with no gravity in it. Only of those with no attitude.
  Signal acceleration_mps2;
};

/// The mean velocity between two points of a track.
struct Travel {
  double time_s = 0;
  Eigen::Vector3d velocity_enu_mps;
  /// At about that time.
  Eigen::Quaterniond q_enu_body;
};

/// From the positions alone: receivers report their velocities late.
std::vector<Travel> TravelsOf(const std::vector<TrackPoint>& track);

/// The readings as they are, in any unit and on any axes.
Witness ImuWitness(const std::vector<ImuMean>& means);

/// From positions alone. `direction` is -1 for a drive in reverse, and 1 otherwise.
Witness TrackWitness(Channel channel, const std::vector<TrackPoint>& track, double direction);

Witness PoseWitness(const std::vector<TrackPoint>& reference);
Witness LidarWitness(const std::vector<LidarStep>& steps, const Eigen::Quaterniond& q_body_lidar);
Witness WheelWitness(const std::vector<WheelSample>& wheel);

}  // namespace wayfix::check
