#include "core/fusion/sweep_tracker.h"

#include <algorithm>
#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"

namespace wayfix {
namespace {

bool IsWhereExpected(const MatchResult& match, const SweepPrior& prior) {
  constexpr double kSigmas = 4;
  const double variance_m2 = match.covariance(0, 0) + match.covariance(1, 1) +
                             prior.position_sigma_m * prior.position_sigma_m;
  return EnuOffset(prior.motion.pose.position, match.pose.position).head<2>().norm() <=
         kSigmas * std::sqrt(variance_m2);
}

}  // namespace

SweepTracker::Result SweepTracker::Track(const SweepView& sweep, Time time, const SweepPrior& prior,
                                         SweepMatcher& matcher) {
  constexpr double kLongestPursuitS = 0.5;
  const MapSearchOptions& search = options_.search;
  if (rival_ && std::abs(ToSeconds(time - rival_->time)) > kLongestPursuitS) rival_.reset();

  if (prior.confirmed_by_gnss) {
    if (probation_.is_on()) rival_.reset();  // The fix bears out the filter's place, not this one.
    probation_.End();
    wider_.reset();
  }

  std::optional<SweepReport> report;
  if (rival_ || prior.tracking || prior.position_sigma_m <= options_.sweeps.max_prior_sigma_m) {
    const Motion start = rival_ ? RivalMotion(time, prior.motion) : prior.motion;
    report = {prior.motion.pose, matcher.Match(sweep, time, start), false, rival_.has_value()};
    RefuseIfAmidMisfits(report->match);
  }
  // From a vague prior even a sharp peak may be the wrong one, so a search is due.
  const bool vague = !rival_ && prior.position_sigma_m > search.vague_sigma_m;
  const bool sharp = report && IsSharp(report->match);
  // A displaced vehicle's sweeps may well have sharp peaks, but not where the prior is.
  const bool expected = sharp && (rival_ || IsWhereExpected(report->match, prior));
  dull_sweeps_ = expected ? 0 : dull_sweeps_ + 1;
  if (probation_.is_on()) {
    probation_.Note(expected ? report->match.pose.position : prior.motion.pose.position, expected);
    if (!probation_.is_on()) wider_.reset();
  }
  const bool may_be_lost =
      vague || (dull_sweeps_ >= search.dull_sweeps && !prior.confirmed_by_gnss);
  const bool rested = !last_search_ || std::abs(ToSeconds(time - *last_search_)) >= search.retry_s;
  const bool blinded = report && report->match.status == MatchStatus::kTooFewPoints;

  const bool searches = search.recover && may_be_lost && rested && !blinded;
  if (searches) {
    if (const std::optional<MatchResult> found = SearchAround(sweep, time, prior, matcher)) {
      report = {prior.motion.pose, *found, true};
      NoteFind(*found, prior);
    }
  }
  amid_twins_ &= vague;
  RefuseIfAmidTwins(report);
  if (report && (rival_ || report->searched)) Learn(report->match, time, prior.motion.pose);
  return {report, searches};
}

std::optional<MatchResult> SweepTracker::SearchAround(const SweepView& sweep, Time time,
                                                      const SweepPrior& prior,
                                                      SweepMatcher& matcher) {
  last_search_ = time;
  SearchArea area{options_.search.radius_m, Radians(3) + 4 * prior.heading_sigma_rad,
                  SearchArea::kSameLevelM + 4 * prior.height_sigma_m, prior.position_sigma_m};
  constexpr double kSamePlaceM = 0.5;
  if (!wider_ && !probation_.is_on())
    area.favoured = {prior.motion.pose.position, kSamePlaceM + 4 * prior.position_sigma_m};
  MatchResult found = wider_ ? wider_->Search(matcher, sweep, time, prior.motion, area)
                             : matcher.Search(sweep, time, prior.motion, area);
  if (wider_) wider_->Advance();
  amid_twins_ = found.has_twin;

  // Where the map is out of date the true place fits poorly, and a false one may narrowly win.
  const bool credible =
      !found.provisional || wider_ || probation_.is_on() || IsWhereExpected(found, prior);
  if (found.status != MatchStatus::kMatched || !credible) return std::nullopt;
  return found;
}

bool SweepTracker::IsSharp(const MatchResult& match) const {
  const double variance_m2 = match.covariance(0, 0) + match.covariance(1, 1);
  return match.status == MatchStatus::kMatched &&
         std::sqrt(variance_m2) <= options_.search.vague_sigma_m;
}

void SweepTracker::NoteFind(const MatchResult& found, const SweepPrior& prior) {
  const bool is_the_priors_place =
      prior.position_sigma_m <= options_.search.vague_sigma_m && IsWhereExpected(found, prior);
  if (found.provisional) {
    if (!is_the_priors_place) probation_.Begin();
    return;
  }
  wider_.reset();
  // A clear win elsewhere proves nothing of the place that the filter has yet to leave.
  if (is_the_priors_place) probation_.End();
}

/// Where the map is out of date most sweeps fit poorly, and the odd one that fits only across the
/// road has likely found a line that was moved. So sweeps must first fit for a while.
void SweepTracker::RefuseIfAmidMisfits(MatchResult& match) {
  constexpr int kPerMisfit = 2;
  constexpr int kTolerated = 4;
  constexpr int kMost = 14;
  if (match.status == MatchStatus::kPoorFit || match.status == MatchStatus::kOutsideWindow) {
    distrust_ = std::min(distrust_ + kPerMisfit, kMost);
  } else if (match.status == MatchStatus::kMatched) {
    if (distrust_ > kTolerated && !IsSharp(match)) match.status = MatchStatus::kPoorFit;
    distrust_ = std::max(distrust_ - 1, 0);
  }
}

/// Until something tells the twins apart, a match would only pick the nearest.
void SweepTracker::RefuseIfAmidTwins(std::optional<SweepReport>& report) const {
  if (amid_twins_ && report && !report->searched && IsSharp(report->match))
    report->match.status = MatchStatus::kAmbiguous;
}

/// The filter's position may be wrong, but over one sweep its motion is not.
Motion SweepTracker::RivalMotion(Time time, const Motion& prior) const {
  const double elapsed_s = ToSeconds(time - rival_->time);
  Motion motion = prior;
  motion.pose = {Displace(rival_->pose.position, elapsed_s * prior.velocity_enu_mps),
                 rival_->pose.q_enu_body * Exp(elapsed_s * prior.angular_rate_body_radps)};
  return motion;
}

void SweepTracker::Learn(const MatchResult& match, Time time, const Pose& prior) {
  constexpr double kSamePlaceM = 0.3;
  if (!IsSharp(match)) return;
  dull_sweeps_ = 0;
  rival_ = Rival{time, match.pose};
  if (EnuOffset(prior.position, match.pose.position).head<2>().norm() < kSamePlaceM) rival_.reset();
}

}  // namespace wayfix
