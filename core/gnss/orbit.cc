#include "core/gnss/orbit.h"

#include <cmath>

#include "core/geo/angle.h"

namespace wayfix::gnss {
namespace {

using Eigen::Vector3d;

/// Each system's orbits are fitted with its own values.
struct EarthConstants {
  double mu_m3ps2;
  double rate_radps;
};

EarthConstants ConstantsOf(System system) {
  if (system == System::kGps || system == System::kQzss) return {3.986005e14, kEarthRateRadps};
  if (system == System::kGalileo) return {3.986004418e14, kEarthRateRadps};
  return {3.986004418e14, 7.292115e-5};
}

Vector3d TurnAboutX(const Vector3d& point, double angle_rad) {
  const double sine = std::sin(angle_rad);
  const double cosine = std::cos(angle_rad);
  return {point.x(), cosine * point.y() - sine * point.z(), sine * point.y() + cosine * point.z()};
}

Vector3d TurnAboutZ(const Vector3d& point, double angle_rad) {
  const double sine = std::sin(angle_rad);
  const double cosine = std::cos(angle_rad);
  return {cosine * point.x() - sine * point.y(), sine * point.x() + cosine * point.y(), point.z()};
}

/// Solves Kepler's equation by Newton's method.
double EccentricAnomaly(double mean_anomaly_rad, double eccentricity) {
  double anomaly_rad = mean_anomaly_rad;
  for (int iteration = 0; iteration < 10; ++iteration) {
    const double step_rad =
        (mean_anomaly_rad - anomaly_rad + eccentricity * std::sin(anomaly_rad)) /
        (1 - eccentricity * std::cos(anomaly_rad));
    anomaly_rad += step_rad;
    if (std::abs(step_rad) < 1e-9) break;  // The error left is the square of the step.
  }
  return anomaly_rad;
}

/// IS-GPS-200, table 20-IV and section 20.3.3.3.3. Leaves the rates unset.
SatelliteState KeplerPositionAndClock(const KeplerEphemeris& orbit, GpsTime time) {
  const EarthConstants earth = ConstantsOf(orbit.satellite.system);
  const double age_s = ToSeconds(time - orbit.toe);
  const double a = orbit.sqrt_a_sqrtm * orbit.sqrt_a_sqrtm;
  const double e = orbit.eccentricity;
  const double motion_radps = std::sqrt(earth.mu_m3ps2 / (a * a * a)) + orbit.delta_n_radps;
  const double anomaly_rad = EccentricAnomaly(orbit.m0_rad + motion_radps * age_s, e);
  const double sin_anomaly = std::sin(anomaly_rad);
  const double cos_anomaly = std::cos(anomaly_rad);

  const double phi =
      std::atan2(std::sqrt(1 - e * e) * sin_anomaly, cos_anomaly - e) + orbit.perigee_rad;
  const double sin_2phi = std::sin(2 * phi);
  const double cos_2phi = std::cos(2 * phi);
  const double u = phi + orbit.cus_rad * sin_2phi + orbit.cuc_rad * cos_2phi;
  const double r = a * (1 - e * cos_anomaly) + orbit.crs_m * sin_2phi + orbit.crc_m * cos_2phi;
  const double i = orbit.i0_rad + orbit.i_dot_radps * age_s + orbit.cis_rad * sin_2phi +
                   orbit.cic_rad * cos_2phi;

  // The node refers to the start of the system's own week.
  const bool beidou = orbit.satellite.system == System::kBeidou;
  const double toe_s = SecondsOfWeek(beidou ? orbit.toe - kBeidouLag : orbit.toe);
  const double node_rad =
      orbit.omega0_rad + orbit.omega_dot_radps * age_s - earth.rate_radps * toe_s;
  Vector3d position_m = TurnAboutZ(TurnAboutX({r * std::cos(u), r * std::sin(u), 0}, i), node_rad);
  // These elements refer to a tilted plane, since an equatorial orbit has no node.
  if (IsBeidouGeostationary(orbit.satellite)) position_m = TurnAboutX(position_m, Radians(5));

  const double clock_age_s = ToSeconds(time - orbit.toc);
  const double relativity_s = -2 * std::sqrt(earth.mu_m3ps2) * orbit.sqrt_a_sqrtm * e *
                              sin_anomaly / (kLightSpeedMps * kLightSpeedMps);
  SatelliteState state;
  state.position_ecef_m = TurnAboutZ(position_m, -earth.rate_radps * age_s);
  state.clock_bias_s = orbit.af0_s + (orbit.af1_sps + orbit.af2_sps2 * clock_age_s) * clock_age_s +
                       relativity_s - orbit.group_delay_s;
  return state;
}

SatelliteState Propagate(const KeplerEphemeris& orbit, GpsTime time) {
  // Short enough to keep the velocity within 0.3 mm/s, and long enough for rounding not to show.
  constexpr Duration kStep = std::chrono::milliseconds(1);
  SatelliteState state = KeplerPositionAndClock(orbit, time);
  const SatelliteState next = KeplerPositionAndClock(orbit, time + kStep);
  state.velocity_ecef_mps = (next.position_ecef_m - state.position_ecef_m) / ToSeconds(kStep);
  state.clock_drift_sps = (next.clock_bias_s - state.clock_bias_s) / ToSeconds(kStep);
  return state;
}

/// The GLONASS ICD's equations of motion, appendix A.3.1.2: central gravity, the earth's
/// flattening, the turning axes and the broadcast pull of the sun and the moon.
Vector3d GlonassAcceleration(const GlonassEphemeris& orbit, const Vector3d& position_m,
                             const Vector3d& velocity_mps) {
  constexpr double kJ2 = 1.08262575e-3;
  constexpr double kEquatorM = 6378136;
  const auto [mu, omega] = ConstantsOf(System::kGlonass);
  const double r2 = position_m.squaredNorm();
  const double central = -mu / (r2 * std::sqrt(r2));
  const double flattening = 1.5 * kJ2 * kEquatorM * kEquatorM / r2 * central;
  const double gravity = central + flattening * (1 - 5 * position_m.z() * position_m.z() / r2);
  const double outward = gravity + omega * omega;
  return {outward * position_m.x() + 2 * omega * velocity_mps.y() + orbit.acceleration_mps2[0],
          outward * position_m.y() - 2 * omega * velocity_mps.x() + orbit.acceleration_mps2[1],
          (gravity + 2 * flattening) * position_m.z() + orbit.acceleration_mps2[2]};
}

/// Integrates with the classic Runge-Kutta method.
SatelliteState Propagate(const GlonassEphemeris& orbit, GpsTime time) {
  constexpr double kMaxStepS = 90;
  const double age_s = ToSeconds(time - orbit.toe);
  const int steps = 1 + static_cast<int>(std::abs(age_s) / kMaxStepS);
  const double h = age_s / steps;
  Vector3d p(orbit.position_m.data());
  Vector3d v(orbit.velocity_mps.data());
  for (int step = 0; step < steps; ++step) {
    const Vector3d a1 = GlonassAcceleration(orbit, p, v);
    const Vector3d v2 = v + h / 2 * a1;
    const Vector3d a2 = GlonassAcceleration(orbit, p + h / 2 * v, v2);
    const Vector3d v3 = v + h / 2 * a2;
    const Vector3d a3 = GlonassAcceleration(orbit, p + h / 2 * v2, v3);
    const Vector3d v4 = v + h * a3;
    const Vector3d a4 = GlonassAcceleration(orbit, p + h * v3, v4);
    p += h / 6 * (v + 2 * v2 + 2 * v3 + v4);
    v += h / 6 * (a1 + 2 * a2 + 2 * a3 + a4);
  }
  return {p, v, orbit.clock_bias_s + orbit.clock_drift_sps * age_s, orbit.clock_drift_sps};
}

}  // namespace

SatelliteState StateAt(const Ephemeris& ephemeris, GpsTime time) {
  return std::visit([&](const auto& orbit) { return Propagate(orbit, time); }, ephemeris);
}

SatelliteState StateAtTransmission(const Ephemeris& ephemeris, GpsTime received,
                                   double pseudorange_m) {
  SatelliteState state = StateAt(ephemeris, received - FromSeconds(pseudorange_m / kLightSpeedMps));
  // That was the time on the satellite's clock. Over its error, the orbit is a straight line.
  state.position_ecef_m -= state.clock_bias_s * state.velocity_ecef_mps;
  return state;
}

double RangeM(const SatelliteState& state, const Vector3d& receiver_ecef_m) {
  const Vector3d& satellite_m = state.position_ecef_m;
  const double swept_m2 =
      satellite_m.x() * receiver_ecef_m.y() - satellite_m.y() * receiver_ecef_m.x();
  return (satellite_m - receiver_ecef_m).norm() + kEarthRateRadps * swept_m2 / kLightSpeedMps;
}

}  // namespace wayfix::gnss
