#include "core/gnss/sky.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <string_view>

#include "core/gnss/atmosphere.h"
#include "core/gnss/gaussian.h"

namespace wayfix::gnss {
namespace {

/// Each system's bands, by System. Those that most satellites and receivers have come first.
constexpr std::array<std::string_view, kSystemCount> kBandOrder = {"125", "12", "17568", "26751",
                                                                   "125"};

/// Tracking modes, best first. Only like modes are differenced, so those that every satellite
/// has come before those of the newer ones.
std::string_view ModeOrder(System system, char band) {
  if (system == System::kGlonass) return "CP";
  if (system == System::kGalileo) return "CQXBIZ";
  if (system == System::kBeidou) return "IPXQDZ";
  return band == '1' ? "CWPYLXSE" : "WPYDLQXSIC";
}

bool IsEnabled(System system, const RtkOptions& options) {
  const std::array<bool, kSystemCount> enabled = {options.gps, options.glonass, options.galileo,
                                                  options.beidou, options.qzss};
  return enabled[static_cast<size_t>(system)];
}

/// GPS's encrypted code is tracked without knowing it. That lowers the reported strength far more
/// than the quality, since the strong civil signal steers the loops.
float EffectiveCn0(const Signal& signal) {
  constexpr float kCodelessLossDb = 10;
  const bool codeless = signal.satellite.system == System::kGps && signal.code.mode == 'W';
  return signal.cn0_dbhz + (codeless ? kCodelessLossDb : 0);
}

}  // namespace

std::vector<std::vector<Signal>> ChooseSignals(const Epoch& epoch, const RtkOptions& options) {
  struct Choice {
    size_t rank;
    const Signal* signal;
  };
  std::map<std::pair<Satellite, size_t>, Choice> choices;
  for (const Signal& signal : epoch.signals) {
    const System system = signal.satellite.system;
    if (!IsUsable(signal) || !IsEnabled(system, options)) continue;
    if (signal.cn0_dbhz > 0 && EffectiveCn0(signal) < options.min_cn0_dbhz) continue;
    const size_t band = kBandOrder[static_cast<size_t>(system)].find(signal.code.band);
    const std::string_view modes = ModeOrder(system, signal.code.band);
    const size_t mode = modes.find(signal.code.mode);
    if (band == std::string_view::npos || mode == std::string_view::npos) continue;
    if (options.frequencies == 1 && band > 0) continue;
    const bool has_phase = signal.phase_cycles != 0 || signal.phase_m != 0;
    const Choice choice{mode + (has_phase ? 0 : modes.size()), &signal};
    Choice& chosen = choices.try_emplace({signal.satellite, band}, choice).first->second;
    if (choice.rank < chosen.rank) chosen = choice;
  }

  std::vector<std::vector<Signal>> satellites;
  for (const auto& [key, choice] : choices) {
    if (satellites.empty() || satellites.back()[0].satellite != key.first) {
      satellites.emplace_back();
    }
    satellites.back().push_back(*choice.signal);
  }
  return satellites;
}

Sky SurveySky(const Epoch& epoch, const Navigation& navigation, const RtkOptions& options) {
  Sky sky;
  for (std::vector<Signal>& signals : ChooseSignals(epoch, options)) {
    const Signal first = signals[0];
    const Ephemeris* ephemeris = navigation.Find(first.satellite, epoch.time);
    if (ephemeris == nullptr) {
      ++sky.without_ephemeris;
      continue;
    }
    const auto* glonass = std::get_if<GlonassEphemeris>(ephemeris);
    sky.sightings.push_back({first.satellite, ephemeris, glonass != nullptr ? glonass->channel : 0,
                             StateAtTransmission(*ephemeris, epoch.time, first.pseudorange_m),
                             std::move(signals)});
  }
  return sky;
}

Site::Site(const Eigen::Vector3d& position_ecef_m)
    : position_ecef_m_(position_ecef_m),
      place_(FromEcef(position_ecef_m)),
      ecef_from_enu_(EcefFromEnu(place_)),
      zenith_delay_m_(ZenithTroposphereM(place_)),
      zenith_delay_per_height_(
          ZenithTroposphereM({place_.latitude_rad, place_.longitude_rad, place_.height_m + 1}) -
          zenith_delay_m_) {}

LineOfSight Site::LookAt(const SatelliteState& state) const {
  LineOfSight line;
  line.direction_ecef = state.position_ecef_m - position_ecef_m_;
  line.direction_ecef.normalize();
  const Eigen::Vector3d enu = ecef_from_enu_.transpose() * line.direction_ecef;
  line.elevation_rad = std::asin(std::clamp(enu.z(), -1.0, 1.0));
  line.azimuth_rad = std::atan2(enu.x(), enu.y());
  const double mapping = TroposphereMapping(line.elevation_rad);
  line.expected_m = RangeM(state, position_ecef_m_) - kLightSpeedMps * state.clock_bias_s +
                    mapping * zenith_delay_m_;
  // A start that is 30 m too high sees a centimetre less troposphere at the zenith.
  line.gradient = mapping * zenith_delay_per_height_ * ecef_from_enu_.col(2) - line.direction_ecef;
  return line;
}

double NoiseScale(const Signal& signal, double elevation_rad, const RtkNoiseOptions& noise) {
  const double slant = (1 + 1 / Square(std::max(std::sin(elevation_rad), 0.05))) / 2;
  if (signal.cn0_dbhz == 0) return slant;
  // A low signal is also a weak one, so the two do not multiply.
  return slant + std::pow(10, (noise.strong_cn0_dbhz - EffectiveCn0(signal)) / 10);
}

}  // namespace wayfix::gnss
