#pragma once

#include <array>
#include <vector>

#include "tools/sim/globe.h"
#include "tools/sim/sky.h"
#include "tools/sim/world.h"

namespace wayfix::sim {

/// A two-band GNSS receiver. Buildings and trees block its signals, walls reflect them, and its
/// phase slips now and then with no flag.
class Receiver {
 public:
  static constexpr double kPeriodS = 0.2;

  /// With no `world` the sky is open.
  Receiver(const std::vector<Satellite>& satellites, const Globe& globe, const World* world,
           Random random);

  /// Call once for each period, in order. The antenna's place and velocity are in world axes.
  void Measure(double time_s, const Eigen::Vector3d& antenna_m, const Eigen::Vector3d& velocity_mps,
               v1::GnssEpoch& epoch);

 private:
  /// How a signal gets to the antenna.
  struct Path {
    bool open = false;
    bool reflected = false;
    /// The way round by a wall, for a signal that comes that way alone or as well as directly.
    double detour_m = 0;
  };

  struct Channel {
    int epochs_tracked = 0;
    bool reflected = false;
    std::array<double, 2> cycles = {};
    std::array<double, 2> multipath = {};
  };

  Path Trace(const Eigen::Vector3d& antenna_m, const Eigen::Vector3d& direction) const;
  void Track(const Satellite& satellite, const Path& path, double range_m, double range_rate_mps,
             double sine_elevation, Channel& channel, v1::GnssEpoch& epoch);

  const std::vector<Satellite>& satellites_;
  const Globe& globe_;
  const World* world_;
  Random random_;
  double clock_m_;
  double clock_rate_mps_;
  std::vector<Channel> channels_;
};

}  // namespace wayfix::sim
