#pragma once

#include <vector>

#include "tools/sim/traffic.h"
#include "tools/sim/world.h"
#include "wayfix/v1/sensors.pb.h"

namespace wayfix::sim {

/// A spinning LiDAR with the beams of Velodyne's 64-, 32- or 16-beam scanner.
class Lidar {
 public:
  static constexpr double kPeriodS = 0.1;
  static constexpr double kFullScale = 255;
  static Eigen::Isometry3d T_body_lidar();

  /// The lasers' gains come from `random`.
  Lidar(int beams, const World& world, const Vehicle& vehicle, const Traffic& traffic,
        Random random);

  /// Fills in the points of the turn whose middle is at `time_s`.
  void Scan(double time_s, v1::Sweep& sweep) const;

 private:
  struct Laser {
    float cosine;
    float sine;
    float gain;
  };

  const World& world_;
  const Vehicle& vehicle_;
  const Traffic& traffic_;
  uint64_t seed_;
  int columns_;
  std::vector<Laser> lasers_;
};

}  // namespace wayfix::sim
