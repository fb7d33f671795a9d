#include "core/gnss/navigation.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>

namespace wayfix::gnss {
namespace {

/// Galileo, the most frequent, issues this many in half a day.
constexpr size_t kEphemeridesKept = 72;

/// False for NaN.
bool AllWithin(double limit, std::initializer_list<double> values) {
  return std::ranges::all_of(values, [&](double value) { return std::abs(value) <= limit; });
}

double LengthOf(const std::array<double, 3>& vector) {
  return std::sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
}

bool IsPlausibleOrbit(const KeplerEphemeris& orbit) {
  return orbit.satellite.system != System::kGlonass && IsPlausible(orbit.toc) &&
         std::chrono::abs(orbit.toc - orbit.toe) <= kDay && orbit.sqrt_a_sqrtm > 4000 &&
         orbit.sqrt_a_sqrtm < 7000 && orbit.eccentricity >= 0 && orbit.eccentricity < 0.3 &&
         AllWithin(7, {orbit.m0_rad, orbit.omega0_rad, orbit.i0_rad, orbit.perigee_rad}) &&
         AllWithin(1e-3, {orbit.cuc_rad, orbit.cus_rad, orbit.cic_rad, orbit.cis_rad}) &&
         AllWithin(1e-5, {orbit.delta_n_radps, orbit.omega_dot_radps, orbit.i_dot_radps}) &&
         AllWithin(1e4, {orbit.crc_m, orbit.crs_m}) && AllWithin(0.1, {orbit.af0_s}) &&
         AllWithin(1e-6, {orbit.af1_sps, orbit.group_delay_s}) &&
         AllWithin(1e-12, {orbit.af2_sps2});
}

bool IsPlausibleOrbit(const GlonassEphemeris& orbit) {
  const double radius_m = LengthOf(orbit.position_m);
  return orbit.satellite.system == System::kGlonass && orbit.channel >= -7 && orbit.channel <= 13 &&
         radius_m > 2e7 && radius_m < 3e7 && LengthOf(orbit.velocity_mps) < 6000 &&
         LengthOf(orbit.acceleration_mps2) < 1e-3 && AllWithin(0.1, {orbit.clock_bias_s}) &&
         AllWithin(1e-6, {orbit.clock_drift_sps});
}

}  // namespace

bool IsPlausible(const Ephemeris& ephemeris) {
  return IsValid(SatelliteOf(ephemeris)) && IsPlausible(ToeOf(ephemeris)) &&
         std::visit([](const auto& orbit) { return IsPlausibleOrbit(orbit); }, ephemeris);
}

void Navigation::Add(const Ephemeris& ephemeris) {
  if (!IsPlausible(ephemeris)) return;
  std::deque<Ephemeris>& kept = ephemerides_[SatelliteOf(ephemeris)];
  std::erase_if(kept, [&](const Ephemeris& old) { return ToeOf(old) == ToeOf(ephemeris); });
  kept.push_back(ephemeris);
  if (kept.size() > kEphemeridesKept) kept.pop_front();
}

void Navigation::Add(const Klobuchar& ionosphere) {
  const auto& [alpha, beta] = ionosphere;
  if (AllWithin(1e-5, {alpha[0], alpha[1], alpha[2], alpha[3]}) &&
      AllWithin(1e7, {beta[0], beta[1], beta[2], beta[3]})) {
    ionosphere_ = ionosphere;
  }
}

const Ephemeris* Navigation::Find(Satellite satellite, GpsTime time) const {
  const auto kept = ephemerides_.find(satellite);
  if (kept == ephemerides_.end()) return nullptr;
  const Ephemeris* closest = nullptr;
  Duration closest_age = ValidityOf(satellite.system);
  for (const Ephemeris& ephemeris : kept->second) {
    const Duration age = std::chrono::abs(time - ToeOf(ephemeris));
    if (age > closest_age) continue;
    closest = &ephemeris;
    closest_age = age;
  }
  return closest != nullptr && IsHealthy(*closest) ? closest : nullptr;
}

}  // namespace wayfix::gnss
