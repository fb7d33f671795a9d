#pragma once

#include <memory>
#include <vector>

#include "core/geo/angle.h"
#include "core/mapping/builder.h"
#include "test/support/files.h"

namespace wayfix::test {

/// From 0 to 1, and constant over each square of `size_m`.
double Patchwork(double east_m, double north_m, double size_m, uint32_t pattern);

/// A sweep that owns its arrays.
struct Cloud {
  std::vector<float> x_m;
  std::vector<float> y_m;
  std::vector<float> z_m;
  std::vector<float> intensity;
  std::vector<float> time_offset_s;

  void Add(float x, float y, float z, float brightness, float time_s = 0);
  SweepView view() const;
};

/// A made-up road that climbs eastward, with paint on it and boxes beside it. Its LiDAR looks
/// straight down on every spot, so nothing is hidden. Places are in metres east of `origin`.
struct Street {
  static constexpr double kBodyHeightM = 0.9;

  /// Near a zone's edge, so that grid north is 2 degrees off, and just under the height at which a
  /// texel's altitude wraps.
  Geodetic origin{Radians(48), Radians(11.9), 654.5};
  bool paint = true;
  bool boxes = true;
  /// Paint and boxes run the whole length of the road, so nothing tells how far along it is.
  bool corridor = false;
  /// Chooses the pattern of paint and boxes.
  uint32_t pattern = 1;

  double range_m = 22;
  int points = 12'000;
  double speed_mps = 12;
  double turn_rate_radps = 0.3;
  double gain = 1;

  static LidarRig Rig();

  /// The height of the bare road over the ellipsoid.
  double RoadHeightM(double east_m) const;
  Motion MotionAt(double east_m) const;
  /// The sweep of a vehicle that has MotionAt(east_m) in the middle of it.
  Cloud Scan(double east_m, uint32_t seed) const;
};

/// A map of a street from `first_m` to `last_m`, in a scratch folder.
class StreetMap {
 public:
  explicit StreetMap(Street street, double first_m = -2, double last_m = 2);

  const std::shared_ptr<const Map>& map() const { return map_; }
  std::filesystem::path folder() const { return scratch_ / "map"; }

 private:
  ScratchFolder scratch_;
  std::shared_ptr<const Map> map_;
};

/// A motion that is wrong by an offset and a small rotation, both in east, north and up.
Motion Disturbed(Motion motion, const Eigen::Vector3d& offset_m,
                 const Eigen::Vector3d& rotation_deg = Eigen::Vector3d::Zero());

struct PoseError {
  double east_m;
  double north_m;
  double horizontal_m;
  double height_m;     ///< Absolute.
  double heading_deg;  ///< Absolute.
  double tilt_deg;
};

PoseError Difference(const Pose& estimate, const Pose& truth);

}  // namespace wayfix::test
