#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "tools/sim/vehicle.h"

namespace wayfix::sim {

/// A moving car or lorry at one instant: a box that stands on its pose.
struct Obstacle {
  Eigen::Isometry3f T_box_world;
  Eigen::Vector3f centre_m;
  Eigen::Vector3f half_size_m;
  float brightness;

  /// How far along the ray it is met, or infinity.
  float Range(const Eigen::Vector3f& origin_m, const Eigen::Vector3f& direction) const;
};

/// The other vehicles. Those that drive our way keep pace with us, which is what misleads a
/// matcher.
class Traffic {
 public:
  Traffic(const Scene& scene, const Road& road, const Vehicle& vehicle, Random random);

  std::vector<Obstacle> At(double time_s) const;

 private:
  struct Car {
    double lane_m;
    double gap_m;         ///< Ahead of us at the start.
    double oncoming_mps;  ///< 0 for those that drive our way.
    Wiggle drift;
    Eigen::Vector3f half_size_m;
    float brightness;
  };

  const Road& road_;
  const Vehicle& vehicle_;
  double drift_m_;
  std::vector<Car> cars_;
};

}  // namespace wayfix::sim
