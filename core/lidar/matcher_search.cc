// Matcher::Search(): the wide search proposes places, and the matcher proper tries each.

#include <algorithm>
#include <cmath>
#include <span>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/lidar/matcher.h"

namespace wayfix {
namespace {

/// Whether two matches are not merely two tries at one pose.
bool AreRivals(const MatchResult& first, const MatchResult& second) {
  constexpr double kSamePlaceM = 0.5;
  return EnuOffset(first.pose.position, second.pose.position).head<2>().norm() > kSamePlaceM ||
         first.pose.q_enu_body.angularDistance(second.pose.q_enu_body) > Radians(3);
}

}  // namespace

MatchResult Matcher::Search(const SweepView& sweep, Time time, const Motion& guess,
                            const SearchArea& area) {
  CheckSize(sweep);
  MatchResult best{.status = MatchStatus::kOffMap, .pose = guess.pose};
  Placement placement = PlaceSweep(guess, rig_, grid_, options_.points);
  if (!IsOnGrid(placement.origin)) return best;
  placement.deskew.max_range_m = std::min(placement.deskew.max_range_m, WideSearch::kRangeM);
  const Eigen::Vector2d centre_m = placement.origin.position_m.array().floor();
  const GridIndex centre = CellAt(centre_m.x(), centre_m.y());
  tiles_.Cover(centre);

  const Overview map = tiles_.OverviewAround(centre);
  if (!map.HasPatchWithin(area.radius_m)) return best;

  std::vector<MatchResult> tried;
  for (const Proposal& proposal : Propose(Overview::OfSweep(sweep, placement.deskew), map, area)) {
    Motion motion = guess;
    motion.pose = {grid_.Unproject(centre_m + Eigen::Vector2d(proposal.east_m, proposal.north_m),
                                   proposal.height_m),
                   Exp({0, 0, proposal.yaw_rad}) * guess.pose.q_enu_body};
    tried.push_back(Try(sweep, time, motion));
  }
  // A vehicle that knows its heading may well be where it believes. No other place should win only
  // because the coarse search has overlooked that one.
  if (area.heading_rad < Radians(90)) tried.push_back(Try(sweep, time, guess));
  // Only the places that come close to the best are worth a second look.
  constexpr size_t kFinalists = 8;
  std::ranges::stable_sort(tried, {}, &MatchResult::misfit);
  for (MatchResult& finalist : std::span(tried).first(std::min(tried.size(), kFinalists)))
    Settle(sweep, time, guess, finalist);
  Forget();
  if (tried.empty()) return best;

  // A place that the matcher turned down is still a rival if it fits as well.
  best = std::ranges::min(tried, {}, &MatchResult::misfit);
  constexpr double kRatioWithNoRival = 1.5;
  double ratio = std::max(kRatioWithNoRival, options_.wide_search.min_ratio);
  for (const MatchResult& other : tried) {
    if (AreRivals(best, other)) ratio = std::min(ratio, other.misfit / best.misfit);
  }
  const bool stands_out = ratio >= options_.wide_search.min_ratio;
  best.provisional = std::log(ratio) * best.prominence < options_.wide_search.min_proof;
  const bool is_sharp =
      best.covariance(0, 0) + best.covariance(1, 1) < Square(options_.wide_search.max_sigma_m);
  if (best.status == MatchStatus::kMatched && !(stands_out && is_sharp)) {
    best.status = MatchStatus::kAmbiguous;
  }
  return best;
}

std::vector<Proposal> Matcher::Propose(const Overview& sweep, const Overview& map,
                                       const SearchArea& area) {
  return WithFallback([&] {
    if (!wide_search_) {
      wide_search_.emplace(make_backend_(WideSearch::MakePlan(options_)), options_.wide_search);
    }
    return wide_search_->Propose(sweep, map, area);
  });
}

/// A match with no memory. One that is turned down still moves its pose to the best offset, which
/// may be on the way to a peak outside the window.
MatchResult Matcher::Try(const SweepView& sweep, Time time, const Motion& motion) {
  Forget();
  MatchResult result = Match(sweep, time, motion);
  if (result.status != MatchStatus::kMatched) {
    result.pose.position =
        Displace(result.pose.position, {result.peak_enu_m.x(), result.peak_enu_m.y(), 0});
  }
  return result;
}

/// Matches again from each result until the pose stays put, so that the misfits of different places
/// are each taken at their best.
void Matcher::Settle(const SweepView& sweep, Time time, Motion motion, MatchResult& result) {
  constexpr int kMaxRounds = 3;
  constexpr double kSettledM = 0.2;
  for (int round = 0; round < kMaxRounds; ++round) {
    motion.pose = result.pose;
    result = Try(sweep, time, motion);
    if (EnuOffset(motion.pose.position, result.pose.position).norm() < kSettledM) break;
  }
}

}  // namespace wayfix
