#pragma once

#include <array>
#include <filesystem>
#include <optional>

#include "core/geo/time.h"
#include "test/support/street/street.h"
#include "wayfix/v1/frame.pb.h"

namespace wayfix::test {

/// Street::Rig() with a tactical IMU.
v1::Rig StreetRig();
v1::Frame SweepFrame(const Cloud& cloud, int64_t time_ns);

/// Made-up walls on level ground, for what needs structure. Its LiDAR sees through them. Places are
/// east, north and up from `origin`.
struct Town {
  enum Kind { kHouses, kIdenticalHouses, kBareTunnel };

  Kind kind = kHouses;
  uint32_t pattern = 1;
  Geodetic origin{Radians(48), Radians(11.9), 500};
  double floor_m = 0;
  /// Over the floor; 0 for none.
  double ceiling_m = 0;
  bool paint = true;

  struct Spot {
    Eigen::Vector3d place_m;
    double brightness;
  };
  /// Random spots within about 20 m of a place.
  std::vector<Spot> SpotsAround(const Eigen::Vector2d& place_m, int count, uint32_t seed) const;
  /// De-skewed, in the frame of Street::Rig()'s LiDAR.
  Cloud Scan(const Eigen::Isometry3d& T_town_body, int count, uint32_t seed) const;

  Pose OnEarth(const Eigen::Isometry3d& T_town_body) const;
};

/// A drive through a town at a constant twist.
struct Tour {
  static constexpr double kSweepPeriodS = 0.2;

  Town town;
  Eigen::Vector2d start_m = Eigen::Vector2d::Zero();
  double heading_deg = 0;
  double speed_mps = 8;
  double turn_radps = 0;
  int sweeps = 40;
  int points = 5000;
  int64_t start_ns = 1'700'000'000'000'000'000;

  /// The sweeps from the first of these to before the second are not recorded.
  std::array<int, 2> gap = {};
  bool has_imu = false;
  /// Fixes that are good to 2 cm, but that every seventh is 12 m off.
  bool has_fixes = false;
  /// With none the log has no poses. Else their heading drifts by so many degrees in 100 m.
  std::optional<double> drift_deg;
  Eigen::Vector3d pose_offset_m = Eigen::Vector3d::Zero();
  double origin_sigma_m = 0;

  Eigen::Isometry3d PoseAt(double time_s) const;
  double SecondsAt(Time time) const { return ToSeconds(time - FromUnixNanoseconds(start_ns)); }
  /// Returns the path.
  std::string Write(const std::filesystem::path& path) const;
};

}  // namespace wayfix::test
