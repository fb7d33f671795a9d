#include "core/gnss/float_filter.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/quantile.h"
#include "core/gnss/atmosphere.h"

namespace wayfix::gnss {
namespace {

// The states that are always there, after the three of the position.
constexpr int kTroposphereState = 3;
constexpr int kGlonassL1BiasState = 4;
constexpr int kGlonassL2BiasState = 5;
constexpr int kPermanentStates = 6;

/// Priors that stand for no knowledge, given a start from the codes.
constexpr double kUnknownPositionM = 200;
constexpr double kUnknownAmbiguityM = 60;
/// How far the phases' clock is taken to lie from the codes'. It settles the common part of a
/// group's ambiguities, which matters only for GLONASS, whose wavelengths differ.
constexpr double kPhaseClockM = 3;

/// The inter-frequency bias follows the receivers' temperature.
constexpr double kGlonassBiasTimeS = 1e6;

/// The multipath and atmosphere states are in units of their own sigma, which changes with the
/// elevation, the signal's strength and the baseline. So each is a Gauss-Markov process of
/// variance 1.
void Decay(Gaussian& estimate, int state, double interval_s, double correlation_time_s) {
  const double retained = std::exp(-interval_s / correlation_time_s);
  estimate.Propagate(state, retained, 1 - Square(retained));
}

}  // namespace

void ErrorScale::Adapt(const Gaussian& estimate, const std::vector<int>& states, double interval_s,
                       const RtkNoiseOptions& noise) {
  // If the scale is right, a state's estimate is on average as large as what its variance has lost.
  // The 1 on both sides keeps the scale still while the data say little.
  double seen = 1;
  double expected = 1;
  for (const int state : states) {
    seen += Square(estimate.mean(state));
    expected += 1 - estimate.covariance(state, state);
  }
  // A quick change would move the errors that the states stand for.
  constexpr double kMaxStep = 0.2;
  const double step = std::min(interval_s / noise.adaptation_time_s, kMaxStep);
  scale_ = std::clamp(scale_ * std::pow(seen / std::max(expected, 1.0), step / 2), 1.0, limit_);
}

/// Keeps the states of the signals that go on, and makes those of the new ones but for their
/// ambiguities.
void FloatFilter::CarryOver(const Differences& now, const std::vector<Continuity>& continuities) {
  if (estimate_.size() == 0) {
    for (int state = 0; state < kPermanentStates; ++state) estimate_.Add(0, 1);
  }
  std::vector<int> kept;
  const auto keep = [&](int state) {
    kept.push_back(state);
    return static_cast<int>(kept.size()) - 1;
  };
  const auto create = [&] { return keep(estimate_.Add(0, 1)); };
  for (int state = 0; state < kPermanentStates; ++state) keep(state);

  const auto old_track = [&](size_t index) -> const Track* {
    const std::optional<size_t>& previous = continuities[index].previous;
    return previous && *previous < tracks_.size() ? &tracks_[*previous] : nullptr;
  };
  std::map<Satellite, int> ionospheres;
  for (size_t index = 0; index < now.signals.size(); ++index) {
    const Satellite satellite = now.signals[index].satellite;
    if (old_track(index) == nullptr || ionospheres.contains(satellite)) continue;
    ionospheres[satellite] = keep(old_track(index)->ionosphere);
  }

  std::vector<Track> tracks(now.signals.size());
  for (size_t index = 0; index < tracks.size(); ++index) {
    const Satellite satellite = now.signals[index].satellite;
    const Track* old = old_track(index);
    Track& track = tracks[index];
    if (!ionospheres.contains(satellite)) ionospheres[satellite] = create();
    track.ionosphere = ionospheres[satellite];
    track.code_multipath = old != nullptr ? keep(old->code_multipath) : create();
    const std::optional<double>& slip_cycles = continuities[index].slip_cycles;
    if (old == nullptr || !old->ambiguity || !slip_cycles) {
      track.phase_multipath = create();
      continue;
    }
    track.phase_multipath = keep(old->phase_multipath);
    estimate_.Shift(old->ambiguity->state, *slip_cycles);
    track.ambiguity = old->ambiguity;
    track.ambiguity->state = keep(old->ambiguity->state);
    track.ambiguity->integer += *slip_cycles;
  }
  estimate_ = estimate_.Select(kept);
  tracks_ = std::move(tracks);
}

void FloatFilter::Predict(double interval_s, double multipath_speedup) {
  const RtkNoiseOptions& noise = options_.noise;
  for (int axis = 0; axis < 3; ++axis) estimate_.Restart(axis, 0, Square(kUnknownPositionM));
  Decay(estimate_, kTroposphereState, interval_s, noise.atmosphere_time_s);
  Decay(estimate_, kGlonassL1BiasState, interval_s, kGlonassBiasTimeS);
  Decay(estimate_, kGlonassL2BiasState, interval_s, kGlonassBiasTimeS);
  for (size_t index = 0; index < tracks_.size(); ++index) {
    const Track& track = tracks_[index];
    Decay(estimate_, track.code_multipath, multipath_speedup * interval_s,
          noise.code_multipath_time_s);
    Decay(estimate_, track.phase_multipath, multipath_speedup * interval_s,
          noise.phase_multipath_time_s);
    if (index == 0 || tracks_[index - 1].ionosphere != track.ionosphere) {
      Decay(estimate_, track.ionosphere, interval_s, noise.atmosphere_time_s);
    }
  }
}

/// The position and the atmosphere. The ionosphere delays a code and advances a phase.
Combination FloatFilter::SharedTerms(const SingleDifference& signal, const Track& track,
                                     double baseline_m, double ionosphere_sign) const {
  const double dispersion = Square(signal.wavelength_m * kL1FrequencyHz / kLightSpeedMps);
  const double ionosphere_m = 1e-6 * options_.noise.ionosphere_ppm * ionosphere_.value() *
                              baseline_m * dispersion * IonosphereMapping(signal.elevation_rad);
  const double troposphere_m =
      1e-6 * options_.noise.troposphere_ppm * baseline_m * TroposphereMapping(signal.elevation_rad);
  return Combination::Along(signal.gradient)
      .Add(kTroposphereState, troposphere_m)
      .Add(track.ionosphere, ionosphere_sign * ionosphere_m);
}

/// Adds a group's clocks and new ambiguities to the states, and writes its rows of the paper's
/// single-difference equations.
void FloatFilter::AddGroup(const Differences& now, const std::vector<size_t>& members,
                           std::vector<Measurement>& codes, std::vector<Measurement>& phases) {
  std::vector<double> code_clocks_m;
  std::vector<double> phase_clocks_m;
  for (const size_t index : members) {
    const SingleDifference& signal = now.signals[index];
    code_clocks_m.push_back(signal.code_m);
    if (const std::optional<Ambiguity>& ambiguity = tracks_[index].ambiguity) {
      phase_clocks_m.push_back(*signal.phase_m -
                               signal.wavelength_m * estimate_.mean(ambiguity->state));
    }
  }
  const double code_clock_m = MedianOf(code_clocks_m);
  const bool all_new = phase_clocks_m.empty();
  const double phase_clock_m = all_new ? code_clock_m : MedianOf(phase_clocks_m);
  const int code_clock = estimate_.Add(code_clock_m, Square(kUnknownPositionM));
  const int phase_clock =
      estimate_.Add(phase_clock_m, Square(all_new ? kPhaseClockM : kUnknownPositionM));
  new_unknowns_ += all_new ? 1 : 2;

  for (const size_t index : members) {
    const SingleDifference& signal = now.signals[index];
    Track& track = tracks_[index];
    const double drift_m2 = Square(options_.noise.base_drift_mps * signal.base_age_s);
    codes[index] = {SharedTerms(signal, track, now.baseline_m, 1)
                        .Add(code_clock, 1)
                        .Add(track.code_multipath, code_multipath_.SigmaM(signal.code_error)),
                    signal.code_m, signal.code_error.white_m2 + drift_m2};
    if (!signal.phase_m) continue;

    if (!track.ambiguity) {
      track.ambiguity = {estimate_.Add((*signal.phase_m - phase_clock_m) / signal.wavelength_m,
                                       Square(kUnknownAmbiguityM / signal.wavelength_m))};
      ++new_unknowns_;
    }
    const bool glonass = signal.satellite.system == System::kGlonass;
    track.ambiguity->fixable = signal.half_cycles == 0 && (!glonass || options_.fix.glonass);
    Combination row = SharedTerms(signal, track, now.baseline_m, -1)
                          .Add(phase_clock, 1)
                          .Add(track.ambiguity->state, signal.wavelength_m)
                          .Add(track.phase_multipath, phase_multipath_.SigmaM(signal.phase_error));
    // Between makes, GLONASS's phases differ by a bias that is linear in the channel.
    if (glonass) {
      row.Add(signal.group.rover.band == '1' ? kGlonassL1BiasState : kGlonassL2BiasState,
              signal.channel * options_.noise.glonass_bias_m);
    }
    phases[index] = {row, *signal.phase_m, signal.phase_error.white_m2 + drift_m2};
  }
}

/// A phase that jumped, or that has crept away bit by bit, no longer has its old ambiguity.
void FloatFilter::DropBadPhases(const std::vector<Measurement>& phases) {
  for (size_t index = 0; index < tracks_.size(); ++index) {
    Track& track = tracks_[index];
    const bool crept = std::abs(estimate_.mean(track.phase_multipath)) > options_.outlier_gate;
    if (phases[index].rejected || crept) track.ambiguity.reset();
  }
}

void FloatFilter::Update(const Differences& now, const std::vector<Continuity>& continuities) {
  const double interval_s = std::abs(ToSeconds(now.time - time_.value_or(now.time)));
  time_ = now.time;
  CarryOver(now, continuities);
  Predict(interval_s, now.multipath_speedup);

  std::map<SignalGroup, std::vector<size_t>> groups;
  for (size_t index = 0; index < now.signals.size(); ++index) {
    groups[now.signals[index].group].push_back(index);
  }
  new_unknowns_ = 3;
  std::vector<Measurement> measurements(tracks_.size());
  std::vector<Measurement> phases(tracks_.size());
  for (const auto& [group, members] : groups) AddGroup(now, members, measurements, phases);

  for (size_t index = 0; index < tracks_.size(); ++index) {
    if (tracks_[index].ambiguity) measurements.push_back(phases[index]);
  }
  fit_ = FitRobustly(estimate_, measurements, options_.outlier_gate);
  size_t next = tracks_.size();
  for (size_t index = 0; index < tracks_.size(); ++index) {
    if (tracks_[index].ambiguity) phases[index].rejected = measurements[next++].rejected;
  }
  AdaptScales(interval_s);
  DropBadPhases(phases);
}

void FloatFilter::AdaptScales(double interval_s) {
  std::vector<int> codes;
  std::vector<int> phases;
  std::vector<int> ionospheres;
  for (const Track& track : tracks_) {
    codes.push_back(track.code_multipath);
    phases.push_back(track.phase_multipath);
    if (ionospheres.empty() || ionospheres.back() != track.ionosphere)
      ionospheres.push_back(track.ionosphere);
  }
  ionosphere_.Adapt(estimate_, ionospheres, interval_s, options_.noise);
  code_multipath_.Adapt(estimate_, codes, interval_s, options_.noise);
  phase_multipath_.Adapt(estimate_, phases, interval_s, options_.noise);
}

void FloatFilter::Loosen() {
  for (Track& track : tracks_) track.ambiguity.reset();
  ionosphere_.Double();
}

}  // namespace wayfix::gnss
