#pragma once

#include <Eigen/Core>
#include <random>
#include <vector>

#include "core/gnss/ephemeris.h"

namespace wayfix::gnss::simulated {

/// 2024-03-06 10:00:00, a Wednesday.
constexpr GpsTime kStart = GpsTime(2304 * kWeek + 3 * kDay + std::chrono::hours(10));

/// Made-up constellations of GPS, Galileo and GLONASS.
std::vector<Ephemeris> Constellations();

Eigen::Vector3d BasePosition();
/// The rover drives east at 10 m/s, from 1 km north of the base.
Eigen::Vector3d RoverPosition(double seconds);

/// A receiver of two frequencies with white noise. It finds the signal's path by iteration, in
/// another way than the engine.
class Receiver {
 public:
  using Path = Eigen::Vector3d (*)(double seconds);

  /// `glonass_bias_m` is for each channel.
  Receiver(Path path, double clock_s, double glonass_bias_m, unsigned seed)
      : path_(path),
        clock_s_(clock_s),
        glonass_bias_m_(glonass_bias_m),
        seed_(seed),
        random_(seed) {}

  /// `seconds` count from kStart.
  Epoch Observe(double seconds);

 private:
  double PseudorangeM(const Ephemeris& ephemeris, double seconds) const;

  std::vector<Ephemeris> ephemerides_ = Constellations();
  Path path_;
  double clock_s_;
  double glonass_bias_m_;
  unsigned seed_;
  std::mt19937 random_;
};

/// Their clocks are milliseconds off, and they are of different makes.
Receiver Rover();
Receiver Base();

}  // namespace wayfix::gnss::simulated
