#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/geo/trajectory.h"
#include "core/lidar/odometry/odometry.h"

namespace wayfix::survey {

/// A sweep that is a node of the graph.
struct KeyFrame {
  static constexpr float kPointStepM = 0.004F;

  uint64_t step = 0;  ///< In its track.
  /// The x, y and z of some of its points, in the body frame.
  std::vector<int16_t> points;
  /// By the IMU. With none, the sigma is large.
  Eigen::Vector3d up_body = Eigen::Vector3d::UnitZ();
  double up_sigma_rad = 0;

  template <typename Archive>
  void Serialize(Archive& archive) {
    archive(step, points, up_body, up_sigma_rad);
  }
};

struct Fix {
  Time time;
  Geodetic position;
  double sigma_m = 0;  ///< On each level axis.
  double sigma_up_m = 0;
};

/// One log by itself: its odometry, and all that it says of where it was.
struct Track {
  std::string log;
  /// One for each usable sweep, in the order of their times.
  std::vector<OdometryStep> steps;
  std::vector<uint64_t> sweep_numbers;
  /// The first and the last step are among them.
  std::vector<KeyFrame> keys;
  /// Of the sweeps of further LiDARs, which the odometry does not follow.
  std::vector<Time> further_times;
  uint64_t sweeps_left_out = 0;

  bool has_imu = false;
  /// For each key frame, the log's own pose.
  std::vector<std::optional<TimedPose>> given;
  bool given_is_local = false;
  std::vector<Fix> fixes;
  Eigen::Vector3d antenna_m = Eigen::Vector3d::Zero();

  const OdometryStep& StepOf(size_t key) const { return steps[keys[key].step]; }
};

/// A track for each part of a log that the odometry followed without a gap. Throws an Error if none
/// has two of the log's `sweeps`.
std::vector<Track> SplitAtGaps(Track whole, uint64_t sweeps);

}  // namespace wayfix::survey
