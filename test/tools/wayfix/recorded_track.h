#pragma once

#include <filesystem>

#include "test/support/scenario/true_motion.h"

namespace wayfix::test {

/// The motion of a level body that faces along a recorded track, so that an IMU can be simulated
/// for it. The file has rows of GPS seconds of the week and ECEF metres, and must have one for each
/// second from `first_s` to `last_s`. Its point at `lever_arm_m` follows the track.
TrueMotion FollowRecordedTrack(const std::filesystem::path& path, int gps_week, int first_s,
                               int last_s, const Eigen::Vector3d& lever_arm_m);

}  // namespace wayfix::test
