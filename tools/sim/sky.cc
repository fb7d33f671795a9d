#include "tools/sim/sky.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cmath>

namespace wayfix::sim {
namespace {

/// As the systems' interface specifications state it.
constexpr double kEarthSpinRadps = 7.2921151467e-5;

}  // namespace

Eigen::Vector3d Satellite::Position(double sent_s, double received_s) const {
  return Eigen::AngleAxisd(node_rad - kEarthSpinRadps * received_s, Eigen::Vector3d::UnitZ()) *
         Eigen::AngleAxisd(inclination_rad, Eigen::Vector3d::UnitX()) *
         Eigen::AngleAxisd(phase_rad + rate_radps * sent_s, Eigen::Vector3d::UnitZ()) *
         Eigen::Vector3d(radius_m, 0, 0);
}

v1::KeplerEphemeris Satellite::Ephemeris() const {
  v1::KeplerEphemeris ephemeris;
  ephemeris.set_satellite(name);
  ephemeris.set_healthy(true);
  ephemeris.set_toe_gps_ns(kStartGpsNs);
  ephemeris.set_toc_gps_ns(kStartGpsNs);
  ephemeris.set_af0_s(clock_s);
  ephemeris.set_af1_sps(clock_drift);
  ephemeris.set_sqrt_a_sqrtm(std::sqrt(radius_m));
  ephemeris.set_m0_rad(std::remainder(phase_rad, kTurn));
  ephemeris.set_i0_rad(inclination_rad);
  // The broadcast node is that at the start of the week.
  ephemeris.set_omega0_rad(std::remainder(node_rad + kEarthSpinRadps * kStartSecondOfWeek, kTurn));
  return ephemeris;
}

std::vector<Satellite> MakeConstellation(Random random) {
  struct System {
    char letter;
    int planes;
    double radius_m;
    double inclination_deg;
    double gravity_m3ps2;
    std::array<Band, 2> bands;
  };
  constexpr int kSatellites = 24;
  std::vector<Satellite> satellites;
  for (const System& system :
       {System{'G', 6, 26'560e3, 55, 3.986005e14, {{{"1C", 1575.42e6}, {"2W", 1227.60e6}}}},
        System{'E', 3, 29'600e3, 56, 3.986004418e14, {{{"1C", 1575.42e6}, {"7Q", 1207.14e6}}}}}) {
    const double first_node_rad = random.Between(0, kTurn);
    const double first_phase_rad = random.Between(0, kTurn);
    for (int number = 0; number < kSatellites; ++number) {
      satellites.push_back({fmt::format("{}{:02}", system.letter, number + 1), system.bands,
                            system.radius_m, kTurn / 360 * system.inclination_deg,
                            first_node_rad + kTurn * (number % system.planes) / system.planes,
                            first_phase_rad + kTurn * number / kSatellites,
                            std::sqrt(system.gravity_m3ps2 / std::pow(system.radius_m, 3)),
                            random.Normal(1e-4), random.Normal(1e-11)});
    }
  }
  return satellites;
}

}  // namespace wayfix::sim
