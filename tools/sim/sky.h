#pragma once

#include <Eigen/Core>
#include <array>
#include <string>
#include <vector>

#include "tools/sim/random.h"
#include "wayfix/v1/gnss.pb.h"

namespace wayfix::sim {

constexpr double kLightMps = 299'792'458;

/// Every drive starts at noon GPS time on Wednesday 5 June 2024, in GPS week 2317.
constexpr int kStartWeek = 2317;
constexpr int kStartSecondOfWeek = 3 * 86400 + 43200;
constexpr int64_t kStartGpsNs = (int64_t{kStartWeek} * 604800 + kStartSecondOfWeek) * 1'000'000'000;
constexpr int64_t kStartUnixNs = kStartGpsNs + (315'964'800 - 18) * int64_t{1'000'000'000};

struct Band {
  const char* code;
  double frequency_hz;
};

/// A satellite on a circle in inertial space, with a clock that drifts.
struct Satellite {
  std::string name;
  std::array<Band, 2> bands;
  double radius_m;
  double inclination_rad;
  double node_rad;   ///< The ascending node's longitude at the start.
  double phase_rad;  ///< From the node, at the start.
  double rate_radps;
  double clock_s;
  double clock_drift;

  /// Where it was at `sent_s`, in the earth's axes as they stand at `received_s`.
  Eigen::Vector3d Position(double sent_s, double received_s) const;

  v1::KeplerEphemeris Ephemeris() const;
};

/// GPS and Galileo, 24 satellites each.
std::vector<Satellite> MakeConstellation(Random random);

}  // namespace wayfix::sim
