#include "tools/check/turn_search.h"

#include <cmath>

#include "core/fusion/lidar_input.h"

namespace wayfix::check {
namespace {

class TurnSearch {
 public:
  TurnSearch(std::span<const PlacedSweep> sweeps, SweepMatcher& matcher)
      : sweeps_(sweeps), matcher_(matcher), untimed_{.matches = MatchAll({})}, best_(untimed_) {}

  /// It becomes the best if it lowers the misfit by `margin`.
  void Try(const TurnTiming& timing, double margin = 0) {
    // Of a sweep that no longer fits at all.
    constexpr double kWorstShare = 2;
    TurnFit fit{timing, MatchAll(timing), 0};
    for (size_t index = 0; index < sweeps_.size(); ++index) {
      const double share = fit.matches[index].misfit / untimed_.matches[index].misfit;
      fit.misfit += std::fmin(share, kWorstShare) / static_cast<double>(sweeps_.size());
    }
    if (fit.misfit < best_.misfit - margin) best_ = std::move(fit);
  }

  const TurnFit& untimed() const { return untimed_; }
  const TurnFit& best() const { return best_; }

 private:
  std::vector<MatchResult> MatchAll(const TurnTiming& timing) {
    std::vector<MatchResult> matches;
    for (const PlacedSweep& placed : sweeps_) {
      v1::Sweep sweep = *placed.sweep;
      if (timing.period_s > 0) TimeByAzimuth(timing, sweep);
      const SweepView view = ViewOf(sweep).value();
      // A misfit is that of a whole offset from the prior, so the first match only centres it.
      Motion motion = placed.motion;
      motion.pose = matcher_.Match(view, {}, motion).pose;
      matches.push_back(matcher_.Match(view, {}, motion));
    }
    return matches;
  }

  std::span<const PlacedSweep> sweeps_;
  SweepMatcher& matcher_;
  TurnFit untimed_;
  TurnFit best_;
};

/// A recording may hold only every second turn, or fewer.
std::vector<double> LikelyPeriodsS(double stamp_period_s) {
  constexpr double kFastestTurnS = 0.045;
  constexpr double kSlowestTurnS = 0.22;
  constexpr int kMostTurnsPerStamp = 4;
  constexpr double kUsualTurnS = 0.1;
  std::vector<double> periods_s;
  for (int turns = 1; turns <= kMostTurnsPerStamp; ++turns) {
    const double period_s = stamp_period_s / turns;
    if (period_s > kFastestTurnS && period_s < kSlowestTurnS) periods_s.push_back(period_s);
  }
  if (stamp_period_s / kMostTurnsPerStamp > kUsualTurnS) periods_s.push_back(kUsualTurnS);
  return periods_s;
}

}  // namespace

TurnFit FindTurnTiming(std::span<const PlacedSweep> sweeps, double stamp_period_s,
                       SweepMatcher& matcher) {
  constexpr double kClearlyBetter = 0.975;
  // Most seams are on an axis, and stay there unless another is better by more than chance.
  constexpr double kChance = 0.01;
  const std::vector<double> periods_s = LikelyPeriodsS(stamp_period_s);
  TurnSearch search(sweeps, matcher);
  for (const double period_s : periods_s) {
    for (const bool is_clockwise : {true, false}) {
      for (const double seam_deg : {0, 90, 180, -90})
        search.Try({is_clockwise, period_s, seam_deg});
      search.Try({is_clockwise, period_s, std::nullopt});
    }
  }
  for (const double step_deg : {45, 20, 10}) {
    const TurnTiming timing = search.best().timing;
    if (!timing.seam_deg) break;
    for (const double turn_deg : {-step_deg, step_deg}) {
      search.Try(
          {timing.is_clockwise, timing.period_s, std::remainder(*timing.seam_deg + turn_deg, 360)},
          kChance);
    }
  }
  // A wrong seam favours a shorter turn.
  if (const TurnTiming timing = search.best().timing; timing.period_s > 0) {
    for (const double period_s : periods_s)
      search.Try({timing.is_clockwise, period_s, timing.seam_deg});
  }
  return search.best().misfit < kClearlyBetter ? search.best() : search.untimed();
}

}  // namespace wayfix::check
