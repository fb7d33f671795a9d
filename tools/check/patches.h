#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "wayfix/v1/sensors.pb.h"

namespace wayfix::check {

/// A place in the LiDAR's frame, and when it was seen, from the sweep's middle.
struct TimedPoint {
  Eigen::Vector3d position_m;
  double time_s = 0;
};

/// The centre of some points, and their standard deviations along their principal axes.
struct Spread {
  TimedPoint centre;
  Eigen::Vector3d sigmas_m;  ///< The least first.
  Eigen::Vector3d normal;    ///< The axis of the least. It points to the LiDAR's side.
};

class SpreadSums {
 public:
  void Add(const TimedPoint& point);
  int count() const { return count_; }
  /// There must be a point.
  Spread Solve() const;

 private:
  int count_ = 0;
  double time_s_ = 0;
  Eigen::Vector3d first_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d second_ = Eigen::Matrix3d::Zero();
};

/// A sweep, boiled down to a few thousand points and the flat patches among them. It takes nothing
/// from the rig, which may be wrong.
class Patches {
 public:
  /// The sweep's arrays of coordinates, and any times, must be of one length.
  explicit Patches(const v1::Sweep& sweep);

  /// The mean time of the points, in Unix seconds.
  double time_s() const { return time_s_; }
  /// At most one in each half-metre cube.
  const std::vector<TimedPoint>& points() const { return points_; }
  /// Those of some metres a side, which bridge the rings of a sparse scanner.
  const std::vector<Spread>& large_patches() const { return levels_.back().patches; }

  /// The smallest flat patch whose cube holds the place, or null.
  const Spread* Find(const Eigen::Vector3d& position_m) const;

 private:
  struct Level {
    double side_m;
    std::vector<Spread> patches;
    std::unordered_map<int64_t, size_t> patch_by_cube;
  };

  static void Fill(Level& level, const std::vector<TimedPoint>& points);

  double time_s_;
  std::vector<TimedPoint> points_;
  std::array<Level, 2> levels_{{{.side_m = 1}, {.side_m = 3}}};
};

}  // namespace wayfix::check
