#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/formats/csv/source.h"
#include "core/formats/pcd/options.h"

// A recording and how to read it, in the words of `wayfix import bag` and `wayfix import pcd`.

namespace wayfix::importer {

/// Where on earth the frame of a recording's poses is. At most one of the first five is given.
struct WorldOptions {
  /// Such as "32N" or "56south". The poses are eastings, northings and heights.
  std::string utm_zone;
  /// Such as "54SUE". The poses count from that square's south-west corner.
  std::string mgrs;
  /// Latitude, longitude and height. The poses are east, north and up from there.
  std::vector<double> origin;
  /// The frame is level, and is turned and moved onto the fixes.
  bool align_to_fixes = false;
  /// It is nowhere on earth, and a map keeps it as it is.
  bool local = false;
  /// How well a frame that is stated is tied to the earth.
  double origin_sigma_m = 0;

  /// Added to poses in a grid.
  std::array<double, 3> offset_m{};
  /// Poses in a grid give their rotations against true north.
  bool true_north = false;

  bool is_given() const {
    return !utm_zone.empty() || !mgrs.empty() || !origin.empty() || align_to_fixes || local;
  }
};

/// What the user adds to the rig. Positions are right, forward and up from the IMU.
struct RigOptions {
  /// Where the IMU's x, y and z point, or the LiDAR's if there is no IMU. Empty if not given.
  std::vector<std::string> axes;
  /// "tactical" or "consumer". Empty if not given.
  std::string imu_grade;
  std::vector<double> lever_arm_m;
  std::vector<double> wheel_position_m;
  std::optional<double> body_height_m;
  std::optional<double> antenna_heading_deg;
};

struct CommonSource {
  cloud::Options clouds;
  WorldOptions world;
  RigOptions rig;
  csv::FixFile fixes;
  /// A log of the same drive's other sensors. Empty for none.
  std::string merge;
};

/// The parts that a bag's topics play, and their names in the options.
enum Role : size_t { kLidar, kImu, kFix, kPose, kWheel, kRoles };
constexpr std::array<const char*, kRoles> kRoleNames{"lidar", "imu", "fix", "pose", "wheel"};

struct ClockOptions {
  double time_offset_s = 0;
  /// Take the time of recording in place of the stamp.
  bool restamp = false;
};

struct RoleOptions {
  /// Empty to find it by type, or "none". Only LiDARs may be several.
  std::vector<std::string> topics;
  ClockOptions clock;
};

/// The pose of `child` in `parent`.
struct GivenTransform {
  std::string parent;
  std::string child;
  std::array<double, 3> translation_m{};
  std::array<double, 4> rotation_xyzw{};
};

struct BagSource : CommonSource {
  std::vector<std::string> paths;
  std::array<RoleOptions, kRoles> roles;
  /// By topic, on top of its role's.
  std::map<std::string, ClockOptions> clocks;

  /// The frame whose axes are forward, left and up. If empty, base_link where there is one.
  std::string base_frame;
  /// The frame that the poses are of. If empty, what they say.
  std::string pose_frame;
  /// The frame that each LiDAR's clouds are in. If empty, what they say.
  std::vector<std::string> lidar_frames;
  /// They win over the bag's.
  std::vector<GivenTransform> transforms;

  /// "mps2" or "g", and "radps" or "degps".
  std::string accel_unit = "mps2";
  std::string gyro_unit = "radps";
  /// Replaces the fixes' own standard deviation in east and north.
  std::optional<double> fix_sigma_m;
};

struct PcdSource : CommonSource {
  /// A folder, or one file.
  std::string path;
  /// If empty, the folder's poses.txt where there is one. "none" for none.
  std::string poses;
  /// "lidar" or "imu".
  std::string poses_of = "lidar";
  /// The frame that the points are in: "sensor" or "world". Empty to find out.
  std::string points_in;
  /// Apollo's YAML files, folders of them, or the calib.txt of KITTI's odometry set.
  std::vector<std::string> calibration;

  /// A file with a time for each sweep. Empty for none.
  std::string times;
  std::optional<double> rate_hz;
  /// Of the sweeps and the poses: "unix" or "gps".
  std::string clock = "unix";
  double time_offset_s = 0;
};

}  // namespace wayfix::importer
