// The Localizer's handling of sweeps: from the prior, through the matcher, to a measurement.

#include "core/fusion/frame_input.h"
#include "core/fusion/health.h"
#include "core/fusion/lidar_input.h"
#include "core/fusion/localizer.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/ins/corridor.h"

namespace wayfix {

std::optional<Outcome> Localizer::TakeSweep(const v1::Sweep& sweep, LocalizerOutput& output) {
  const std::optional<SweepView> view = ViewOf(sweep);
  if (!view || !IsValidTime(sweep.arrival_time_ns())) return Outcome::kMalformed;
  if (matcher_ == nullptr) return Outcome::kNotFused;
  const Time time = FromUnixNanoseconds(sweep.time_ns());
  if (!buffer_) {
    SearchForStart(*view, time, output);
    return Outcome::kBeforeStart;
  }

  // The matcher has a memory, so it must not see a sweep that would then be dropped.
  if (const std::optional<Outcome> obstacle = buffer_->Obstacle(Sensor::kLidar, time)) {
    return obstacle;
  }
  if (ToSeconds(time - newest_sample_->time) > options_.sweeps.max_lead_s) {
    return Outcome::kAheadOfImu;
  }
  for (const auto& [arrival, held] : held_) {
    if (held.time == time && held.sensor() == Sensor::kLidar) return Outcome::kDuplicate;
  }
  const ins::FilterState prior = buffer_->StateAt(time);
  const SweepTracker::Result tracked = tracker_.Track(*view, time, PriorOf(prior), *matcher_);
  output.sweep = tracked.report;
  if (tracked.searched) ++counts_.searches;
  if (!output.sweep) return Outcome::kPriorTooUncertain;
  Count(*output.sweep);
  const MatchResult& match = output.sweep->match;
  if (match.status != MatchStatus::kMatched) return Outcome::kNoMatch;
  std::optional<Measurement> measurement = ToMeasurement(sweep, match, options_.sweeps);
  if (measurement) measurement->provisional = tracker_.is_on_probation();
  const bool from_vague_prior = !output.sweep->searched && !output.sweep->followed &&
                                HorizontalSigma(prior) > options_.sweeps.max_prior_sigma_m;
  if (from_vague_prior && measurement && IsOutOfReach(*measurement, prior)) {
    return Outcome::kPriorTooUncertain;
  }
  return Hold(measurement);
}

bool Localizer::IsOutOfReach(const Measurement& match, const ins::FilterState& prior) const {
  const SweepAidOptions& options = options_.sweeps;
  const ins::Observation measured = ins::WithoutBlindDirections(
      ins::Observe(prior.nav, std::get<ins::PoseMeasurement>(match.value)), prior,
      options.blind_sigma_m, Radians(options.blind_axis_tolerance_deg));
  // A match that is blind all round places nothing, and must not keep a vague prior in use.
  if (measured.jacobian.topRows<2>().isZero()) return true;
  const ins::Observation::Square doubt_m2 = ins::PredictionCovariance(prior, measured);
  return ins::WorstSigma(doubt_m2(0, 0), doubt_m2(1, 1), doubt_m2(0, 1)) >
         options.max_prior_sigma_m;
}

void Localizer::SearchForStart(const SweepView& sweep, Time time, LocalizerOutput& output) {
  const bool timely = newest_sample_ && std::abs(ToSeconds(time - newest_sample_->time)) <=
                                            options_.sweeps.max_lead_s;
  if (initial_ || !timely) return;
  output.sweep = map_starter_.AddSweep(sweep, time, *matcher_);
  if (!output.sweep) return;
  ++counts_.searches;
  Count(*output.sweep);
  initial_ = map_starter_.found();
}

SweepPrior Localizer::PriorOf(const ins::FilterState& filter) const {
  const ins::NavState& state = filter.nav;
  const Duration half_period = FromSeconds(options_.sweeps.period_s / 2);
  const Eigen::Vector3d reading_radps =
      buffer_->MeanAngularRate(state.time - half_period, state.time + half_period);
  const Eigen::Vector3d earth_rate_radps =
      state.pose.q_enu_body.conjugate() * EarthRateEnu(state.pose.position);
  const std::optional<Time>& precise_fix = buffer_->newest().last_precise_fix;
  const ins::Record& fixes = buffer_->newest().gate.horizontal(ins::Aid::kGnss);
  const std::optional<Time>& last_match =
      buffer_->newest().gate.horizontal(ins::Aid::kLidar).last_used;
  return {.motion = {state.pose, state.velocity_enu_mps,
                     reading_radps - state.gyroscope_bias_radps - earth_rate_radps},
          .position_sigma_m = HorizontalSigma(filter),
          .heading_sigma_rad = std::sqrt(filter.covariance(ins::kAttitude + 2, ins::kAttitude + 2)),
          .tracking = last_match && ToSeconds(state.time - *last_match) <= options_.gate.support_s,
          .confirmed_by_gnss = fixes.refusals == 0 && precise_fix &&
                               ToSeconds(state.time - *precise_fix) <= options_.gate.support_s,
          .height_sigma_m =
              std::sqrt(ins::TotalCovariance(filter)(ins::kPosition + 2, ins::kPosition + 2))};
}

void Localizer::Count(const SweepReport& report) {
  ++counts_.matches[report.match.status];
  counts_.invalid_points += report.match.invalid_points;
}

}  // namespace wayfix
