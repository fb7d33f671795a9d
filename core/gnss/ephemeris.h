#pragma once

#include <array>
#include <variant>

#include "core/gnss/observation.h"

namespace wayfix::gnss {

/// A broadcast orbit and clock of GPS, Galileo, BeiDou or QZSS, in the symbols of IS-GPS-200.
struct KeplerEphemeris {
  Satellite satellite;
  bool healthy = true;
  GpsTime toe;
  GpsTime toc;
  double af0_s = 0;
  double af1_sps = 0;
  double af2_sps2 = 0;
  /// Of the first civil signal: L1 C/A, E1 or B1I.
  double group_delay_s = 0;
  double sqrt_a_sqrtm = 0;
  double eccentricity = 0;
  double m0_rad = 0;
  double delta_n_radps = 0;
  double omega0_rad = 0;
  double omega_dot_radps = 0;
  double i0_rad = 0;
  double i_dot_radps = 0;
  double perigee_rad = 0;
  double cuc_rad = 0;
  double cus_rad = 0;
  double crc_m = 0;
  double crs_m = 0;
  double cic_rad = 0;
  double cis_rad = 0;

  bool operator==(const KeplerEphemeris&) const = default;
};

/// A broadcast orbit and clock of GLONASS, in earth-fixed axes.
struct GlonassEphemeris {
  Satellite satellite;
  bool healthy = true;
  GpsTime toe;
  /// The frequency channel, from -7 to 6.
  int channel = 0;
  /// The satellite's clock minus the system's: the broadcast tau with its sign turned.
  double clock_bias_s = 0;
  double clock_drift_sps = 0;
  std::array<double, 3> position_m{};
  std::array<double, 3> velocity_mps{};
  /// The pull of the sun and the moon.
  std::array<double, 3> acceleration_mps2{};

  bool operator==(const GlonassEphemeris&) const = default;
};

using Ephemeris = std::variant<KeplerEphemeris, GlonassEphemeris>;

inline Satellite SatelliteOf(const Ephemeris& ephemeris) {
  return std::visit([](const auto& orbit) { return orbit.satellite; }, ephemeris);
}

inline GpsTime ToeOf(const Ephemeris& ephemeris) {
  return std::visit([](const auto& orbit) { return orbit.toe; }, ephemeris);
}

inline bool IsHealthy(const Ephemeris& ephemeris) {
  return std::visit([](const auto& orbit) { return orbit.healthy; }, ephemeris);
}

/// How far from its reference time an ephemeris is used: the span that its system fits it to, and
/// some room for a late successor.
constexpr Duration ValidityOf(System system) {
  using std::chrono::minutes;
  if (system == System::kGlonass) return minutes(35);
  return system == System::kGalileo ? minutes(180) : minutes(125);
}

/// The coefficients of GPS's ionosphere model, in seconds and semicircles.
struct Klobuchar {
  std::array<double, 4> alpha{};
  std::array<double, 4> beta{};

  bool operator==(const Klobuchar&) const = default;
};

}  // namespace wayfix::gnss
