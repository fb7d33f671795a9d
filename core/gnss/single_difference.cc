#include "core/gnss/single_difference.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>

#include "core/base/quantile.h"
#include "core/geo/angle.h"
#include "core/gnss/gaussian.h"

namespace wayfix::gnss {
namespace {

/// A signal as one of the two receivers has it.
struct Reception {
  const Signal& signal;
  const LineOfSight& line;

  double CodeResidualM() const { return signal.pseudorange_m - line.expected_m; }

  std::optional<double> PhaseResidualM(double wavelength_m) const {
    if (signal.phase_cycles != 0) return signal.phase_cycles * wavelength_m - line.expected_m;
    if (signal.phase_m != 0) return signal.phase_m - line.expected_m;
    return std::nullopt;
  }
};

SingleDifference Subtract(const Sighting& sighting, const Reception& rover, const Reception& base,
                          const RtkNoiseOptions& noise) {
  SingleDifference difference;
  difference.satellite = sighting.satellite;
  difference.group = {FamilyOf(sighting.satellite.system), rover.signal.code, base.signal.code,
                      IsBeidouGeostationary(sighting.satellite)};
  difference.channel = sighting.channel;
  difference.wavelength_m = sighting.WavelengthM(rover.signal.code.band);
  difference.elevation_rad = rover.line.elevation_rad;
  difference.gradient = rover.line.gradient;
  difference.code_m = rover.CodeResidualM() - base.CodeResidualM();
  const std::optional<double> rover_phase_m = rover.PhaseResidualM(difference.wavelength_m);
  const std::optional<double> base_phase_m = base.PhaseResidualM(difference.wavelength_m);
  if (rover_phase_m && base_phase_m) difference.phase_m = *rover_phase_m - *base_phase_m;
  difference.rover_lost_lock = rover.signal.lost_lock;
  difference.half_cycles = (rover.signal.half_cycle ? 1 : 0) + (base.signal.half_cycle ? 2 : 0);

  const double scale = NoiseScale(rover.signal, rover.line.elevation_rad, noise) +
                       NoiseScale(base.signal, base.line.elevation_rad, noise);
  const bool glonass = sighting.satellite.system == System::kGlonass;
  const double code_scale = scale * (glonass ? Square(noise.glonass_code_factor) : 1);
  difference.code_error = {code_scale * Square(noise.code_m),
                           code_scale * Square(noise.code_multipath_m)};
  difference.phase_error = {scale * Square(noise.phase_m), scale * Square(noise.phase_multipath_m)};
  return difference;
}

struct SharedSatellite {
  std::vector<SingleDifference> signals;
  /// The base's first pseudorange, less what its stated position explains.
  double base_residual_m = 0;
};

SharedSatellite Share(GpsTime time, const Sighting& sighting, const Site& rover, const Site& base,
                      const BaseStation::Snapshot& snapshot, const RtkOptions& options) {
  SharedSatellite shared;
  const LineOfSight rover_line = rover.LookAt(sighting.state);
  if (rover_line.elevation_rad < Radians(options.elevation_mask_deg)) return shared;
  std::optional<LineOfSight> base_line;
  for (const Signal& signal : sighting.signals) {
    const auto match = std::ranges::find_if(snapshot.observations, [&](const auto& observation) {
      return observation.signal.satellite == signal.satellite &&
             observation.signal.code.band == signal.code.band;
    });
    if (match == snapshot.observations.end()) continue;
    if (!base_line) {
      // With the rover's ephemeris, so that its error cancels.
      base_line = base.LookAt(
          StateAtTransmission(*sighting.ephemeris, snapshot.time, match->signal.pseudorange_m));
      shared.base_residual_m = match->signal.pseudorange_m - base_line->expected_m;
    }
    SingleDifference& difference = shared.signals.emplace_back(
        Subtract(sighting, {signal, rover_line}, {match->signal, *base_line}, options.noise));
    difference.base_time = snapshot.time;
    difference.base_age_s = ToSeconds(time - snapshot.time);
    difference.base_arc = match->arc;
    if (std::ssize(shared.signals) == options.frequencies) break;
  }
  return shared;
}

/// How far the base's pseudoranges typically lie from its stated position, but for its clock.
double BaseMisfitM(const std::vector<SharedSatellite>& satellites) {
  std::array<std::vector<double>, kSystemCount> families;
  for (const SharedSatellite& shared : satellites) {
    families[static_cast<size_t>(shared.signals[0].group.family)].push_back(shared.base_residual_m);
  }
  std::vector<double> deviations_m;
  for (const std::vector<double>& residuals_m : families) {
    if (residuals_m.empty()) continue;
    const double clock_m = MedianOf(residuals_m);
    for (const double residual_m : residuals_m) {
      deviations_m.push_back(std::abs(residual_m - clock_m));
    }
  }
  return MedianOf(deviations_m);
}

/// Drops the noisiest satellites, which bounds the time that an epoch takes.
void KeepBest(std::vector<SharedSatellite>& satellites, int count) {
  while (std::ssize(satellites) > count) {
    satellites.erase(std::ranges::max_element(satellites, {}, [](const SharedSatellite& shared) {
      return shared.signals[0].phase_error.white_m2 / static_cast<double>(shared.signals.size());
    }));
  }
}

}  // namespace

Differences FormDifferences(GpsTime time, const Sky& sky, const Site& rover,
                            const BaseStation& base, const RtkOptions& options) {
  Differences differences{.time = time, .origin_ecef_m = rover.position_ecef_m()};
  if (!base.site()) {
    differences.failure = NoFixReason::kNoBasePosition;
    return differences;
  }
  differences.baseline_m = (rover.position_ecef_m() - base.site()->position_ecef_m()).norm();

  std::vector<SharedSatellite> satellites;
  bool any_base = false;
  bool any_too_old = false;
  for (const Sighting& sighting : sky.sightings) {
    const BaseStation::Snapshot* snapshot = base.Closest(sighting.satellite.system, time);
    if (snapshot == nullptr) continue;
    any_base = true;
    if (std::abs(ToSeconds(time - snapshot->time)) > options.max_base_age_s) {
      any_too_old = true;
      continue;
    }
    SharedSatellite shared = Share(time, sighting, rover, *base.site(), *snapshot, options);
    if (!shared.signals.empty()) satellites.push_back(std::move(shared));
  }
  KeepBest(satellites, options.max_satellites);

  std::vector<Satellite> names;
  for (const SharedSatellite& shared : satellites) {
    names.push_back(shared.signals[0].satellite);
    differences.signals.insert(differences.signals.end(), shared.signals.begin(),
                               shared.signals.end());
  }
  differences.satellites = static_cast<int>(names.size());
  if (!any_base) {
    differences.failure = NoFixReason::kNoBaseData;
  } else if (EffectiveSatellites(names) < 4) {
    differences.failure = any_too_old ? NoFixReason::kBaseTooOld : NoFixReason::kTooFewShared;
  } else if (BaseMisfitM(satellites) > options.max_base_misfit_m) {
    differences.failure = NoFixReason::kBasePositionWrong;
  }
  return differences;
}

double MultipathSpeedup(const std::optional<Velocity>& velocity, const RtkNoiseOptions& noise) {
  const double speed_mps = velocity ? velocity->mps.norm() : 0;
  return std::min(1 + speed_mps / noise.multipath_speed_mps, noise.max_multipath_speedup);
}

int EffectiveSatellites(const std::vector<Satellite>& satellites) {
  std::array<std::bitset<64>, kSystemCount> seen;
  std::bitset<kSystemCount> families;
  for (const Satellite satellite : satellites) {
    seen[static_cast<size_t>(satellite.system)].set(satellite.number);
    families.set(static_cast<size_t>(FamilyOf(satellite.system)));
  }
  size_t count = 0;
  for (const std::bitset<64>& numbers : seen) count += numbers.count();
  return families.any() ? static_cast<int>(count + 1 - families.count()) : 0;
}

}  // namespace wayfix::gnss
