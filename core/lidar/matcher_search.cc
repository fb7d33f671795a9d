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
  const Eigen::Vector3d apart_m = EnuOffset(first.pose.position, second.pose.position);
  return apart_m.head<2>().norm() > kSamePlaceM ||
         std::abs(apart_m.z()) > SearchArea::kSameLevelM ||
         first.pose.q_enu_body.angularDistance(second.pose.q_enu_body) > Radians(3);
}

/// Those of the levels' heights that a guess allows, or else the guess, which picks the nearest.
std::vector<double> LevelsWithin(std::vector<double> heights_m, double guess_m, double doubt_m) {
  std::erase_if(heights_m, [&](double height_m) { return std::abs(height_m - guess_m) > doubt_m; });
  if (heights_m.empty() || doubt_m <= SearchArea::kSameLevelM) return {guess_m};
  return heights_m;
}

}  // namespace

MatchResult Matcher::Search(const SweepView& sweep, Time time, const Motion& guess,
                            const SearchArea& area) {
  CheckSize(sweep);
  MatchResult best{.status = MatchStatus::kOffMap, .pose = guess.pose};
  Placement placement = PlaceSweep(guess, rig_, grid_, options_.points);
  if (!IsOnGrid(placement.origin)) return best;
  placement.deskew.max_range_m = std::min(placement.deskew.max_range_m, WideSearch::kRangeM);
  if (cuts_ceilings_) placement.deskew.max_height_m = HeightUnderCeiling(sweep, placement.deskew);
  const GridIndex cell = CellAt(placement.origin.position_m.x(), placement.origin.position_m.y());

  // Each level that the vehicle may be on has its turn, and their places are rivals.
  std::vector<MatchResult> tried;
  bool is_on_map = false;
  for (const double height_m :
       LevelsWithin(tiles_.LevelHeightsAround(cell), guess.pose.position.height_m, area.height_m)) {
    Cover(cell, height_m);
    is_on_map |= TryProposals(sweep, time, guess, area, placement, tried);
  }
  if (!is_on_map) return best;
  // A vehicle that knows its heading may well be where it believes. No other place should win only
  // because the coarse search has overlooked that one.
  // At the edge of a map it overlooks them all.
  const double window_m = kCellSizeM * (options_.search.window_cells - 3);
  const int ring = 3 * area.sigma_m > window_m / 2 ? 1 : 0;
  for (int north = -ring; north <= ring && area.heading_rad < Radians(90); ++north) {
    for (int east = -ring; east <= ring; ++east) {
      Motion moved = guess;
      moved.pose.position =
          Displace(guess.pose.position, window_m * Eigen::Vector3d(east, north, 0));
      tried.push_back(Try(sweep, time, moved));
    }
  }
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

bool Matcher::TryProposals(const SweepView& sweep, Time time, const Motion& guess,
                           const SearchArea& area, const Placement& placement,
                           std::vector<MatchResult>& tried) {
  const Eigen::Vector2d centre_m = placement.origin.position_m.array().floor();
  const Overview map = tiles_.OverviewAround(CellAt(centre_m.x(), centre_m.y()));
  if (!map.HasPatchWithin(area.radius_m)) return false;
  for (const Proposal& proposal : Propose(Overview::OfSweep(sweep, placement.deskew), map, area)) {
    Motion motion = guess;
    motion.pose = {grid_.Unproject(centre_m + Eigen::Vector2d(proposal.east_m, proposal.north_m),
                                   proposal.height_m),
                   Exp({0, 0, proposal.yaw_rad}) * guess.pose.q_enu_body};
    tried.push_back(Try(sweep, time, motion));
  }
  return true;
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
  if (pause_) pause_();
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
