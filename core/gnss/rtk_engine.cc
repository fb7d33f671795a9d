#include "core/gnss/rtk_engine.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/gnss/ambiguity_fixer.h"
#include "core/gnss/held_integers.h"
#include "core/gnss/single_point.h"

namespace wayfix::gnss {

RtkEngine::RtkEngine(const RtkOptions& options)
    : options_(Validate(options, "rtk.")), slip_detector_(options_), filter_(options_) {}

void RtkEngine::SetBasePosition(const Eigen::Vector3d& position_ecef_m) {
  constexpr double kSamePlaceM = 0.001;
  if (!IsOnEarth(position_ecef_m)) return;
  if (base_.site()) {
    if ((position_ecef_m - base_.site()->position_ecef_m()).norm() < kSamePlaceM) return;
    base_.Clear();
    filter_ = FloatFilter(options_);
    last_differenced_.reset();
  }
  base_.SetPosition(position_ecef_m);
}

RtkSolution RtkEngine::Solve(const Epoch& rover, const std::optional<PositionPrior>& prior) {
  // An epoch that gets no further may hold a loss of lock, so it ends every phase.
  const std::optional<GpsTime> previous = std::exchange(last_differenced_, std::nullopt);
  if (!IsPlausible(rover.time)) return {.reason = NoFixReason::kBadTime};

  const Sky sky = SurveySky(rover, navigation_, options_);
  RtkSolution solution =
      SolveSinglePoint(rover.time, sky, navigation_.ionosphere(), last_position_ecef_m_, options_);
  if (solution.quality == Quality::kNone) return solution;
  last_position_ecef_m_ = solution.position_ecef_m;

  Differences differences =
      FormDifferences(rover.time, sky, Site(solution.position_ecef_m), base_, options_);
  solution.reason = differences.failure;
  if (differences.failure != NoFixReason::kNone) return solution;

  differences.ionosphere_scale = filter_.ionosphere_scale();
  differences.multipath_speedup = MultipathSpeedup(solution.velocity, options_.noise);

  const bool continues =
      previous && rover.time > *previous && ToSeconds(rover.time - *previous) <= options_.max_gap_s;
  if (!continues || options_.fix.instantaneous) slip_detector_.Reset();
  SolveFloat(differences, solution);
  SolveFixed(differences, prior, solution);
  slip_detector_.Remember(std::move(differences), filter_.estimate(), solution.velocity);
  last_differenced_ = rover.time;
  return solution;
}

void RtkEngine::SolveFloat(const Differences& differences, RtkSolution& solution) {
  filter_.Update(differences, slip_detector_.Check(differences, solution.velocity, solution.slips));

  std::vector<Satellite> with_phase;
  for (const SingleDifference& signal : differences.signals) {
    if (signal.phase_m) with_phase.push_back(signal.satellite);
    solution.base_age_s = std::max(solution.base_age_s, signal.base_age_s);
  }
  solution.quality =
      EffectiveSatellites(with_phase) >= 4 ? Quality::kFloat : Quality::kCodeDifferential;
  solution.position_ecef_m = differences.origin_ecef_m + filter_.estimate().HeadMean();
  solution.covariance_ecef_m2 = VarianceFactor(filter_.fit().squared_residuals,
                                               filter_.redundancy(), options_.min_variance_factor) *
                                filter_.estimate().HeadCovariance();
  solution.satellites = differences.satellites;
  solution.outliers = filter_.fit().rejected;
}

void RtkEngine::SolveFixed(const Differences& differences,
                           const std::optional<PositionPrior>& prior, RtkSolution& solution) {
  if (!options_.fix.enabled) {
    solution.reason = NoFixReason::kFixingOff;
    return;
  }
  ReviewHeld(differences, options_, filter_);
  Fix fix = AmbiguityFixer(differences, filter_, options_).Resolve(prior);
  solution.reason = fix.failure;
  solution.ratio = fix.ratio;
  if (fix.failure == NoFixReason::kNone) {
    solution.quality = Quality::kFixed;
    solution.position_ecef_m = differences.origin_ecef_m + fix.position.HeadMean();
    solution.covariance_ecef_m2 =
        VarianceFactor(filter_.fit().squared_residuals + fix.squared_distance,
                       filter_.redundancy() + fix.count, options_.min_variance_factor) *
        fix.position.HeadCovariance();
    solution.aided = fix.aided;
    for (const DoubleDifference& pair : fix.integers) {
      ++solution.fixed_ambiguities;
      if (differences.signals[pair.signal].group.family == System::kGlonass) {
        ++solution.fixed_glonass_ambiguities;
      }
    }
  } else {
    // Ambiguities that lie far from all integers are less well known than the filter thinks.
    if (fix.contradicted) solution.covariance_ecef_m2 *= fix.squared_distance / fix.count;
  }
  // An epoch that a prior decided is no confirmation: holding would make the prior's error last.
  if (fix.aided) fix.integers.clear();
  Confirm(fix.integers, differences.time, options_.fix.hold_after_s, filter_.tracks());
  ReleaseIfContradicted(fix.contradicted, differences.time);
}

/// The way back from a float solution that has settled in the wrong place.
void RtkEngine::ReleaseIfContradicted(bool contradicted, GpsTime time) {
  if (!contradicted) {
    contradicted_since_.reset();
  } else if (!contradicted_since_) {
    contradicted_since_ = time;
  } else if (std::abs(ToSeconds(time - *contradicted_since_)) >= options_.fix.release_after_s) {
    filter_.Loosen();
    contradicted_since_.reset();
  }
}

bool IsOnEarth(const Eigen::Vector3d& position_ecef_m) {
  return position_ecef_m.allFinite() && std::abs(FromEcef(position_ecef_m).height_m) < 1e4;
}

}  // namespace wayfix::gnss
