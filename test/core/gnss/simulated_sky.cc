#include "test/core/gnss/simulated_sky.h"

#include <cmath>

#include "core/geo/angle.h"
#include "core/gnss/atmosphere.h"
#include "core/gnss/orbit.h"

namespace wayfix::gnss::simulated {
namespace {

constexpr Geodetic kBase{Radians(48), Radians(11), 500};

KeplerEphemeris InWalkerPattern(Satellite satellite, int planes, double radius_m) {
  const int index = satellite.number - 1;
  return {.satellite = satellite,
          .toe = kStart,
          .toc = kStart,
          .af0_s = 1e-5 * (index - 10),
          .af1_sps = 1e-12 * index,
          .sqrt_a_sqrtm = std::sqrt(radius_m),
          .eccentricity = 0.005,
          .m0_rad = WrapAngle(Radians(15.0 * index + 100 * static_cast<int>(satellite.system))),
          .omega0_rad = WrapAngle(Radians(360.0 / planes * index)),
          .i0_rad = Radians(56)};
}

GlonassEphemeris AsGlonass(const KeplerEphemeris& orbit) {
  // Its reference times lie on UTC's quarter hours.
  const GpsTime toe = kStart + LeapSeconds(kStart);
  const SatelliteState state = StateAt(orbit, toe);
  GlonassEphemeris glonass{.satellite = orbit.satellite,
                           .toe = toe,
                           .channel = orbit.satellite.number % 14 - 7,
                           .clock_bias_s = orbit.af0_s};
  for (int axis = 0; axis < 3; ++axis) {
    glonass.position_m[axis] = state.position_ecef_m[axis];
    glonass.velocity_mps[axis] = state.velocity_ecef_mps[axis];
  }
  return glonass;
}

double ElevationRad(const Eigen::Vector3d& satellite_m, const Eigen::Vector3d& antenna_m) {
  const Eigen::Vector3d enu_m = EnuOffset(FromEcef(antenna_m), FromEcef(satellite_m));
  return std::atan2(enu_m.z(), std::hypot(enu_m.x(), enu_m.y()));
}

}  // namespace

std::vector<Ephemeris> Constellations() {
  std::vector<Ephemeris> ephemerides;
  for (int number = 1; number <= 24; ++number) {
    ephemerides.emplace_back(InWalkerPattern({System::kGps, number}, 6, 26.56e6));
    ephemerides.emplace_back(InWalkerPattern({System::kGalileo, number}, 3, 29.6e6));
    ephemerides.emplace_back(AsGlonass(InWalkerPattern({System::kGlonass, number}, 3, 25.51e6)));
  }
  return ephemerides;
}

Eigen::Vector3d BasePosition() { return ToEcef(kBase); }

Eigen::Vector3d RoverPosition(double seconds) {
  return ToEcef(Displace(kBase, {10 * seconds, 1000, 20}));
}

double Receiver::PseudorangeM(const Ephemeris& ephemeris, double seconds) const {
  const Eigen::Vector3d antenna_m = path_(seconds);
  double range_m = 0;
  SatelliteState state;
  for (int iteration = 0; iteration < 3; ++iteration) {
    const double travel_s = range_m / kLightSpeedMps;
    state = StateAt(ephemeris, kStart + FromSeconds(seconds - travel_s));
    const Eigen::Vector3d& sent_m = state.position_ecef_m;
    const double turn_rad = kEarthRateRadps * travel_s;
    range_m = std::hypot(
        std::cos(turn_rad) * sent_m.x() + std::sin(turn_rad) * sent_m.y() - antenna_m.x(),
        std::cos(turn_rad) * sent_m.y() - std::sin(turn_rad) * sent_m.x() - antenna_m.y(),
        sent_m.z() - antenna_m.z());
  }
  const double troposphere_m = ZenithTroposphereM(FromEcef(antenna_m)) *
                               TroposphereMapping(ElevationRad(state.position_ecef_m, antenna_m));
  return range_m + troposphere_m + kLightSpeedMps * (clock_s_ - state.clock_bias_s);
}

Epoch Receiver::Observe(double seconds) {
  constexpr double kStepS = 0.01;
  std::normal_distribution<double> noise;
  Epoch epoch{kStart + FromSeconds(seconds + clock_s_)};
  for (const Ephemeris& ephemeris : ephemerides_) {
    // Seen from the base at the start, so that no satellite rises or sets.
    const Eigen::Vector3d satellite_m = StateAt(ephemeris, kStart).position_ecef_m;
    if (ElevationRad(satellite_m, BasePosition()) < Radians(12)) continue;
    const Satellite satellite = SatelliteOf(ephemeris);
    const auto* glonass = std::get_if<GlonassEphemeris>(&ephemeris);
    const int channel = glonass != nullptr ? glonass->channel : 0;
    const double range_m = PseudorangeM(ephemeris, seconds);
    const double rate_mps = (PseudorangeM(ephemeris, seconds + kStepS) - range_m) / kStepS;
    const SignalCode second = satellite.system == System::kGalileo ? SignalCode{'7', 'Q'}
                              : glonass != nullptr                 ? SignalCode{'2', 'C'}
                                                                   : SignalCode{'2', 'L'};
    for (const SignalCode code : {SignalCode{'1', 'C'}, second}) {
      const double cycles_per_m =
          CarrierFrequencyHz(satellite.system, code.band, channel) / kLightSpeedMps;
      const double ambiguity = 0.37 * seed_ + 1013.0 * seed_ * satellite.number * code.band;
      const double phase_m = range_m + channel * glonass_bias_m_ + 0.002 * noise(random_);
      epoch.signals.push_back(
          {.satellite = satellite,
           .code = code,
           .pseudorange_m = range_m + 0.25 * noise(random_),
           .phase_cycles = phase_m * cycles_per_m + ambiguity,
           .doppler_hz = static_cast<float>(-(rate_mps + 0.02 * noise(random_)) * cycles_per_m),
           .cn0_dbhz = 46});
    }
  }
  return epoch;
}

Receiver Rover() { return {RoverPosition, 0.004, 0.028, 1}; }

Receiver Base() {
  return {[](double) { return BasePosition(); }, -0.001, 0, 2};
}

}  // namespace wayfix::gnss::simulated
