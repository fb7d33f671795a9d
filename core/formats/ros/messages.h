#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/formats/pcd/points.h"
#include "core/formats/ros/bag.h"

// The standard messages, as ROS 1 and ROS 2 serialize them. Their numbers are as they were
// recorded, and may be senseless. A message that is cut short is an Error.

namespace wayfix::ros {

enum class Kind { kCloud, kImu, kFix, kPose, kSpeed, kTransforms, kOther };

Kind KindOf(const Topic& topic);

/// Of Kind::kSpeed, or Odometry.
bool HasSpeed(const Topic& topic);

struct Header {
  Time stamp;
  /// Without ROS 1's leading slash.
  std::string frame;
};

struct CloudMessage {
  Header header;
  /// Points into the message's bytes.
  cloud::PackedCloud cloud;
};

struct ImuMessage {
  Header header;
  std::array<double, 3> angular_velocity{};
  std::array<double, 3> linear_acceleration{};
  /// False if a covariance marks either as absent.
  bool has_readings = false;
};

struct FixMessage {
  static constexpr int kNoFix = -1;
  static constexpr int kSatelliteAugmented = 1;
  static constexpr int kGroundAugmented = 2;

  Header header;
  int status = kNoFix;
  double latitude_deg = 0;
  double longitude_deg = 0;
  double altitude_m = 0;
  std::array<double, 9> covariance_enu_m2{};
  bool has_covariance = false;
};

/// Where a child frame is in the header's frame.
struct PoseMessage {
  Header header;
  /// Empty if the message does not say.
  std::string child_frame;
  std::array<double, 3> translation_m{};
  std::array<double, 4> rotation_xyzw{};
  /// The larger of those in x and y, or 0.
  double position_variance_m2 = 0;
};

/// A velocity along the vehicle's own axes.
struct SpeedMessage {
  Header header;
  double forward_mps = 0;
  double left_mps = 0;
};

/// Of any Kind but kTransforms and kOther.
Header ParseHeader(const Message& message);

/// PointCloud2, or Livox's CustomMsg.
CloudMessage ParseCloud(const Message& message);
ImuMessage ParseImu(const Message& message);
FixMessage ParseFix(const Message& message);
/// Odometry, PoseStamped, PoseWithCovarianceStamped or TransformStamped.
PoseMessage ParsePose(const Message& message);
/// Odometry, TwistStamped, TwistWithCovarianceStamped, or Autoware's VelocityReport.
SpeedMessage ParseSpeed(const Message& message);
std::vector<PoseMessage> ParseTransforms(const Message& message);

}  // namespace wayfix::ros
