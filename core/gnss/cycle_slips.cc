#include "core/gnss/cycle_slips.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/quantile.h"
#include "core/gnss/atmosphere.h"
#include "core/gnss/integer_search.h"

namespace wayfix::gnss {
namespace {

constexpr double kUnknownChangeM = 300;
/// How closely the phases' clock follows the codes', unless the receiver steps one of them.
constexpr double kClocksApartM = 1;
/// How fast a line of sight turns at most.
constexpr double kSkyRateRadps = 2e-4;

/// The variance of the change of a Gauss-Markov process.
double ChangeVariance(double variance, double interval_s, double correlation_time_s) {
  return 2 * variance * (1 - std::exp(-interval_s / correlation_time_s));
}

/// The slips of `rows`, if they are beyond doubt. A wrong repair passes for a continuous phase, and
/// a refused one costs only a new ambiguity, so the bar is twice as high as for a fix.
std::optional<std::vector<double>> SureSlips(const Gaussian& estimate,
                                             const std::vector<Combination>& rows,
                                             const RtkFixOptions& options) {
  const std::optional<IntegerSolution> found =
      SearchIntegers(estimate.Project(rows), options.max_search_steps);
  if (!found) return std::nullopt;
  const double best = found->best.squared_distance;
  const double second = found->second.squared_distance;
  const bool sure = FitsIntegers(found->best, options.max_misfit) &&
                    second >= 2 * options.min_ratio * best &&
                    second - best >= 2 * options.min_separation;
  return sure ? std::optional(found->best.values) : std::nullopt;
}

}  // namespace

/// The time difference of one phase.
struct SlipDetector::Change {
  size_t signal = 0;
  Measurement phase;
  bool flagged = false;
  bool suspect = false;
  std::optional<double> slip_cycles = 0;
};

struct SlipDetector::Model {
  /// A correction to the current origin, and the changes of the clocks.
  Gaussian prior = UnknownVector(kUnknownChangeM);
  int phase_clocks = 0;
  std::vector<Change> changes;
  /// What cannot slip: codes and Doppler.
  std::vector<Measurement> anchors;
};

SlipDetector::Model SlipDetector::BuildModel(const Differences& now,
                                             const std::vector<Continuity>& continuities,
                                             const std::optional<Velocity>& velocity) const {
  const RtkNoiseOptions& noise = options_.noise;
  const double interval_s = ToSeconds(now.time - previous_.time);
  const double exposure_s = now.multipath_speedup * interval_s;
  // Signals share a clock if they come from the same pair of base epochs.
  std::map<std::pair<GpsTime, GpsTime>, std::vector<size_t>> clock_sets;
  for (size_t index = 0; index < now.signals.size(); ++index) {
    if (!continuities[index].previous) continue;
    const SingleDifference& before = previous_.signals[*continuities[index].previous];
    const SingleDifference& after = now.signals[index];
    if (before.phase_m && after.phase_m) {
      clock_sets[{before.base_time, after.base_time}].push_back(index);
    }
  }

  Model model;
  for (const auto& [base_times, members] : clock_sets) {
    // Some receivers step their codes by a millisecond and leave the phases alone.
    const int code_clock = model.prior.Add(0, Square(kUnknownChangeM));
    const int phase_clock = model.prior.Add(0, Square(kUnknownChangeM));
    ++model.phase_clocks;
    std::vector<double> codes_m;
    std::vector<double> phases_m;
    for (const size_t index : members) {
      const SingleDifference& before = previous_.signals[*continuities[index].previous];
      const SingleDifference& after = now.signals[index];
      const double drift_s2 = before.base_time == after.base_time
                                  ? Square(interval_s)
                                  : Square(before.base_age_s) + Square(after.base_age_s);
      const double ionosphere_m = 1e-6 * noise.ionosphere_ppm * now.ionosphere_scale *
                                  now.baseline_m * IonosphereMapping(after.elevation_rad);
      const double phase_m2 =
          before.phase_error.white_m2 + after.phase_error.white_m2 +
          ChangeVariance(after.phase_error.multipath_m2, exposure_s, noise.phase_multipath_time_s) +
          ChangeVariance(Square(ionosphere_m), interval_s, noise.atmosphere_time_s) +
          Square(noise.base_drift_mps) * drift_s2 +
          Square(kSkyRateRadps * interval_s) * previous_variance_m2_;
      const double code_m2 =
          before.code_error.white_m2 + after.code_error.white_m2 +
          ChangeVariance(after.code_error.multipath_m2, exposure_s, noise.code_multipath_time_s);
      codes_m.push_back(after.code_m - before.code_m);
      phases_m.push_back(*after.phase_m - *before.phase_m);
      model.anchors.push_back(
          {Combination::Along(after.gradient).Add(code_clock, 1), codes_m.back(), code_m2});
      model.changes.push_back({.signal = index,
                               .phase = {Combination::Along(after.gradient).Add(phase_clock, 1),
                                         phases_m.back(), phase_m2},
                               .flagged = after.rover_lost_lock ||
                                          after.base_arc != before.base_arc ||
                                          after.half_cycles != before.half_cycles});
    }
    model.anchors.push_back({{{phase_clock, 1}, {code_clock, -1}}, 0, Square(kClocksApartM)});
    model.prior.Shift(code_clock, MedianOf(codes_m));
    model.prior.Shift(phase_clock, MedianOf(phases_m));
  }
  if (velocity && previous_velocity_) AddDisplacement(now, *velocity, model);
  return model;
}

/// Integrates the Doppler velocity by the trapezoidal rule.
void SlipDetector::AddDisplacement(const Differences& now, const Velocity& velocity,
                                   Model& model) const {
  const double interval_s = ToSeconds(now.time - previous_.time);
  const double rule_error_m = options_.noise.jerk_mps3 * std::pow(interval_s, 3) / 12;
  for (int axis = 0; axis < 3; ++axis) {
    const double mean_mps = (velocity.mps[axis] + previous_velocity_->mps[axis]) / 2;
    model.anchors.push_back(
        {{{axis, 1}},
         previous_.origin_ecef_m[axis] + mean_mps * interval_s - now.origin_ecef_m[axis],
         Square(interval_s) * velocity.covariance_m2ps2.trace() + Square(rule_error_m)});
  }
}

/// Marks the phases that may have slipped, and returns the estimate that rests on all else.
Gaussian SlipDetector::FindSuspects(Model& model) const {
  std::vector<Measurement> measurements;
  for (const Change& change : model.changes) {
    if (!change.flagged) measurements.push_back(change.phase);
  }
  const int unflagged = static_cast<int>(measurements.size());
  measurements.insert(measurements.end(), model.anchors.begin(), model.anchors.end());
  Gaussian estimate = model.prior;
  FitRobustly(estimate, measurements, options_.outlier_gate);

  int misfits = 0;
  auto measurement = measurements.begin();
  for (Change& change : model.changes) {
    change.suspect = change.flagged || (measurement++)->rejected;
    if (change.suspect && !change.flagged) ++misfits;
  }
  // Among many slips, a few may agree by chance and pass for the clean ones.
  const int redundancy = unflagged - misfits - 3 - model.phase_clocks;
  if (misfits == 0 || misfits < redundancy) return estimate;

  for (Change& change : model.changes) change.suspect = true;
  estimate = model.prior;
  FitRobustly(estimate, model.anchors, options_.outlier_gate);
  return estimate;
}

void SlipDetector::Repair(const Differences& now, Model& model, Gaussian estimate) const {
  // A slip that a whole group shares is no slip of a double difference. So slips count from a
  // clean phase of the group if it has one, and otherwise from its first.
  struct Datum {
    std::optional<int> state;
    double cycles = 0;
  };
  std::map<SignalGroup, Datum> datums;
  for (const Change& change : model.changes) {
    if (!change.suspect) datums[now.signals[change.signal].group] = {};
  }

  std::vector<Change*> open;
  std::vector<Combination> rows;
  for (Change& change : model.changes) {
    if (!change.suspect) continue;
    const SingleDifference& signal = now.signals[change.signal];
    change.slip_cycles.reset();
    // Resolving the half cycle may move the phase by one.
    if (signal.half_cycles != 0) continue;
    const double misfit_m = change.phase.value - estimate.Mean(change.phase.row);
    const int slip = estimate.Add(misfit_m / signal.wavelength_m, Square(kUnknownChangeM));
    estimate.Update(change.phase.row.Add(slip, signal.wavelength_m), change.phase.value,
                    change.phase.variance);
    // The clean phases of other groups may pin the clock well enough.
    if (!datums.contains(signal.group) &&
        SureSlips(estimate, {Combination{{slip, 1}}}, options_.fix)) {
      datums[signal.group] = {};
    }
    const auto [datum, is_first] =
        datums.try_emplace(signal.group, Datum{slip, std::round(estimate.mean(slip))});
    if (is_first) {
      change.slip_cycles = datum->second.cycles;
      continue;
    }
    open.push_back(&change);
    rows.push_back({{slip, 1}});
    if (datum->second.state) rows.back().Add(*datum->second.state, -1);
  }

  const std::optional<std::vector<double>> joint = SureSlips(estimate, rows, options_.fix);
  for (size_t index = 0; index < open.size(); ++index) {
    const double datum_cycles = datums[now.signals[open[index]->signal].group].cycles;
    if (joint) {
      open[index]->slip_cycles = datum_cycles + (*joint)[index];
    } else if (const auto alone = SureSlips(estimate, {rows[index]}, options_.fix)) {
      open[index]->slip_cycles = datum_cycles + alone->front();
    }
  }
  for (const auto& [group, datum] : datums) {
    if (datum.state) SettleCommonSlip(now, group, model);
  }
}

/// In a group with no clean phase, the codes alone tell the slip that all share. If that is within
/// their error, most phases did not slip at all.
void SlipDetector::SettleCommonSlip(const Differences& now, const SignalGroup& group,
                                    Model& model) {
  std::vector<Change*> repaired;
  std::vector<double> cycles;
  for (Change& change : model.changes) {
    if (now.signals[change.signal].group != group || !change.slip_cycles) continue;
    repaired.push_back(&change);
    cycles.push_back(*change.slip_cycles);
  }
  // Alone, the phase that the others count from has been checked against nothing.
  if (repaired.size() == 1) return repaired[0]->slip_cycles.reset();
  const double common = MedianOf(cycles);
  if (std::abs(common) * now.signals[repaired[0]->signal].wavelength_m > 3 * kClocksApartM) return;
  for (Change* change : repaired) *change->slip_cycles -= common;
}

std::vector<Continuity> SlipDetector::Check(const Differences& now,
                                            const std::optional<Velocity>& velocity,
                                            std::vector<CycleSlip>& slips) const {
  std::vector<Continuity> continuities(now.signals.size());
  for (size_t index = 0; index < now.signals.size(); ++index) {
    for (size_t old = 0; old < previous_.signals.size(); ++old) {
      if (now.signals[index].IsSameSignal(previous_.signals[old])) {
        continuities[index].previous = old;
      }
    }
  }

  Model model = BuildModel(now, continuities, velocity);
  Gaussian estimate = FindSuspects(model);
  if (options_.fix.repair_slips) Repair(now, model, std::move(estimate));
  for (Change& change : model.changes) {
    const SingleDifference& signal = now.signals[change.signal];
    const SingleDifference& before = previous_.signals[*continuities[change.signal].previous];
    const bool beyond_repair =
        !options_.fix.repair_slips || before.half_cycles != signal.half_cycles;
    if (change.suspect && beyond_repair) change.slip_cycles.reset();
    continuities[change.signal].slip_cycles = change.slip_cycles;
    if (change.slip_cycles != 0) {
      slips.push_back(
          {signal.satellite, signal.group.rover.band, change.flagged, change.slip_cycles});
    }
  }
  return continuities;
}

void SlipDetector::Remember(Differences now, const Gaussian& correction,
                            const std::optional<Velocity>& velocity) {
  const Eigen::Vector3d correction_m = correction.HeadMean();
  now.origin_ecef_m += correction_m;
  for (SingleDifference& signal : now.signals) {
    const double explained_m = signal.gradient.dot(correction_m);
    signal.code_m -= explained_m;
    if (signal.phase_m) *signal.phase_m -= explained_m;
  }
  previous_ = std::move(now);
  previous_variance_m2_ = correction.HeadCovariance().trace();
  previous_velocity_ = velocity;
}

}  // namespace wayfix::gnss
