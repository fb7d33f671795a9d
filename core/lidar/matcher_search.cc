// Matcher::Search(): the images and the structure propose places, and the matcher proper tries
// each.

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/lidar/matcher.h"
#include "core/lidar/structure_fit.h"
#include "core/map/sweep/sampling.h"

namespace wayfix {
namespace {

/// Those of the levels' heights that a guess allows, or else the guess, which picks the nearest.
std::vector<double> LevelsWithin(std::vector<double> heights_m, double guess_m, double doubt_m) {
  std::erase_if(heights_m, [&](double height_m) { return std::abs(height_m - guess_m) > doubt_m; });
  if (heights_m.empty() || doubt_m <= SearchArea::kSameLevelM) return {guess_m};
  return heights_m;
}

/// The indices of well-spread points.
std::vector<size_t> WitnessesOf(const SweepView& sweep, Deskew deskew) {
  constexpr size_t kSamples = 16'000;
  constexpr float kCubesPerM = 2;
  deskew.max_height_m = INFINITY;
  std::set<std::array<int, 3>> cubes;
  std::vector<size_t> indices;
  ForSampleOf(sweep, kSamples, [&](size_t index) {
    const LocalPoint point = DeskewPoint(sweep, index, deskew);
    if (point.kind != LocalPoint::kKept) return;
    const Float3 at = kCubesPerM * point.position_m;
    if (cubes.insert({FloorToInt(at.x), FloorToInt(at.y), FloorToInt(at.z)}).second)
      indices.push_back(index);
  });
  return indices;
}

/// What a twin of the best place must have: its tall structure, and above all the points by which
/// it leads the next best. Those may be too sparse for surfels, and then count as poles.
std::vector<Surfel> MarksOfTheBest(const std::vector<Candidate>& tried,
                                   const std::vector<Float3>& witnesses_m,
                                   std::vector<Surfel> uprights) {
  constexpr size_t kTellingWeight = 3;
  const Candidate& best = *std::ranges::max_element(tried, {}, &Candidate::TallScore);
  const Candidate& next = *std::ranges::max_element(tried, {}, [&](const Candidate& other) {
    return std::pair(AreRivals(best.match, other.match), other.TallScore());
  });
  std::set<GridIndex> tall;
  std::set<GridIndex> telling;
  for (size_t index = 0; index < std::min(best.points.size(), next.points.size()); ++index) {
    if (best.points[index] != PointStanding::kOnTallStructure) continue;
    const Float3 point_m = witnesses_m[index];
    tall.insert(SquareUnder(point_m));
    if (IsRefuted(next.points[index]) && telling.insert(SquareUnder(point_m)).second)
      uprights.insert(uprights.end(), kTellingWeight, {point_m, {0, 0, 1}, 0, true});
  }
  std::erase_if(uprights,
                [&](const Surfel& one) { return !tall.contains(SquareUnder(one.centre_m)); });
  return uprights;
}

}  // namespace

struct Matcher::Hunt {
  SweepView sweep;
  Time time;
  Motion guess;
  SearchArea area;
  Placement placement;
  Overview overview;
  /// The points by which candidates are compared.
  std::vector<size_t> witnesses;
  std::vector<Lookalike> lookalikes;
  std::vector<Candidate> tried;
};

MatchResult Matcher::Search(const SweepView& sweep, Time time, const Motion& guess,
                            const SearchArea& area) {
  CheckSize(sweep);
  MatchResult off_map{.status = MatchStatus::kOffMap, .pose = guess.pose};
  const Placement placement = PlaceSweep(guess, rig_, grid_, options_.points);
  if (!IsOnGrid(placement.origin)) return off_map;
  Deskew near = placement.deskew;
  near.max_range_m = std::min(near.max_range_m, WideSearch::kRangeM);
  if (cuts_ceilings_) near.max_height_m = HeightUnderCeiling(sweep, near);
  Hunt hunt{sweep, time, guess, area, placement, Overview::OfSweep(sweep, near), {}, {}, {}};
  if (frame_.has_structure) hunt.witnesses = WitnessesOf(sweep, placement.deskew);

  if (frame_.has_structure) TryStructure(hunt);
  std::optional<MatchResult> best = PlainWinner(hunt);
  if (!best) {
    if (area.radius_m > 0 && TryImages(hunt)) TryTheGuess(hunt);
    SettleFinalists(hunt);
    best = hunt.tried.empty()
               ? off_map
               : ChooseAmong(hunt.tried, guess.pose.position, area, options_.wide_search);
  }
  Forget();
  return *best;
}

/// Where tall structure leaves no doubt, the images' search is spared. It is most of the work.
std::optional<MatchResult> Matcher::PlainWinner(Hunt& hunt) {
  if (hunt.tried.empty()) return std::nullopt;
  Candidate& likeliest = *std::ranges::max_element(hunt.tried, {}, &Candidate::TallScore);
  Settle(hunt, likeliest);
  const auto comes_close = [&](const Candidate& other) {
    return AreRivals(likeliest.match, other.match) &&
           (other.is_held || other.IsBorneOut(Candidate::kSureShare));
  };
  if (hunt.lookalikes.size() >= StructureSearch::kMaxPlaces &&
      std::ranges::any_of(hunt.tried, comes_close))
    return std::nullopt;
  const Geodetic& guess = hunt.guess.pose.position;
  const MatchResult best = ChooseAmong(hunt.tried, guess, hunt.area, options_.wide_search);
  const bool is_plain = best.status == MatchStatus::kMatched && !best.provisional &&
                        !AreRivals(best, likeliest.match) &&
                        likeliest.IsBorneOut(Candidate::kSureShare) &&
                        EnuOffset(guess, best.pose.position).head<2>().norm() <= hunt.area.radius_m;
  return is_plain ? std::optional(best) : std::nullopt;
}

void Matcher::Pause() const {
  if (pause_) pause_();
}

/// Each level that the vehicle may be on has its turn, and their places are rivals.
bool Matcher::TryImages(Hunt& hunt) {
  const Eigen::Vector2d centre_m = hunt.placement.origin.position_m.array().floor();
  const GridIndex cell = CellAt(centre_m.x(), centre_m.y());
  bool is_on_map = false;
  for (const double height_m :
       LevelsWithin(tiles_.LevelHeightsAround(cell), hunt.guess.pose.position.height_m,
                    hunt.area.height_m)) {
    Cover(cell, height_m, pause_);
    const Overview map = tiles_.OverviewAround(cell);
    if (!map.HasPatchWithin(hunt.area.radius_m)) continue;
    is_on_map = true;
    for (const Proposal& proposal : Propose(hunt.overview, map, hunt.area)) {
      Motion motion = hunt.guess;
      motion.pose = {grid_.Unproject(centre_m + Eigen::Vector2d(proposal.east_m, proposal.north_m),
                                     proposal.height_m),
                     Exp({0, 0, proposal.yaw_rad}) * hunt.guess.pose.q_enu_body};
      hunt.tried.push_back(Try(hunt, motion));
    }
  }
  return is_on_map;
}

/// A vehicle that knows its heading may well be where it believes. No other place should win only
/// because the coarse search has overlooked that one. At the edge of a map it overlooks them all.
void Matcher::TryTheGuess(Hunt& hunt) {
  if (hunt.area.heading_rad >= Radians(90)) return;
  const double window_m = kCellSizeM * (options_.search.window_cells - 3);
  const int ring = 3 * hunt.area.sigma_m > window_m / 2 ? 1 : 0;
  for (int north = -ring; north <= ring; ++north) {
    for (int east = -ring; east <= ring; ++east) {
      Motion moved = hunt.guess;
      moved.pose.position =
          Displace(hunt.guess.pose.position, window_m * Eigen::Vector3d(east, north, 0));
      hunt.tried.push_back(Try(hunt, moved));
    }
  }
}

void Matcher::TryStructure(Hunt& hunt) {
  std::vector<Surfel> uprights = UprightsOf(hunt.sweep, hunt.placement.deskew);
  if (TryLookalikes(hunt, uprights) < StructureSearch::kMaxPlaces ||
      std::ranges::none_of(hunt.tried, [](const Candidate& one) { return one.IsBorneOut(); })) {
    return;
  }

  // Among so many, parked cars decide which are tried. The best one's twins must not be left out.
  std::vector<Float3> witnesses_m;
  witnesses_m.reserve(hunt.witnesses.size());
  for (const size_t index : hunt.witnesses)
    witnesses_m.push_back(DeskewPoint(hunt.sweep, index, hunt.placement.deskew).position_m);
  TryLookalikes(hunt, MarksOfTheBest(hunt.tried, witnesses_m, std::move(uprights)));
}

size_t Matcher::TryLookalikes(Hunt& hunt, const std::vector<Surfel>& uprights) {
  constexpr double kSameCellM = 0.5;
  const Eigen::Vector2d& centre_m = hunt.placement.origin.position_m;
  const std::vector<Lookalike> places = structure_search_.Propose(
      uprights, {centre_m.x(), centre_m.y(), hunt.guess.pose.position.height_m}, hunt.area,
      [this] { Pause(); });
  for (const Lookalike& place : places) {
    if (std::ranges::any_of(hunt.lookalikes, [&](const Lookalike& earlier) {
          return earlier.IsNear(place, kSameCellM);
        }))
      continue;
    hunt.lookalikes.push_back(place);
    const GridIndex cell =
        CellAt(std::floor(place.position_m.x()), std::floor(place.position_m.y()));
    Cover(cell, place.level_height_m, pause_);
    const std::optional<double> height_m =
        HeightAt({.yaw_rad = place.yaw_rad}, hunt.overview, tiles_.OverviewAround(cell));
    if (!height_m) continue;
    // The sweep was turned as it had been de-skewed.
    const Eigen::Quaterniond turn = Exp({0, 0, place.yaw_rad});
    hunt.tried.push_back(Try(
        hunt, {{grid_.Unproject(place.position_m, *height_m), turn * hunt.guess.pose.q_enu_body},
               turn * hunt.guess.velocity_enu_mps,
               hunt.guess.angular_rate_body_radps}));
  }
  return places.size();
}

std::vector<Proposal> Matcher::Propose(const Overview& sweep, const Overview& map,
                                       const SearchArea& area) {
  return WithFallback([&] {
    if (!wide_search_) {
      wide_search_.emplace(make_backend_(WideSearch::MakePlan(options_)), options_.wide_search);
    }
    return wide_search_->Propose(sweep, map, area, [this] { Pause(); });
  });
}

/// A match with no memory. One that is turned down still moves its pose to the best offset, which
/// may be on the way to a peak outside the window.
Candidate Matcher::Try(const Hunt& hunt, const Motion& motion) {
  Pause();
  Forget();
  if (const GridPlace place = grid_.Project(motion.pose.position); IsOnGrid(place))
    Cover(CellAt(place.position_m.x(), place.position_m.y()), motion.pose.position.height_m,
          pause_);
  const Attempt attempt = Place(hunt.sweep, hunt.time, motion);
  Candidate candidate{attempt.result, motion.velocity_enu_mps, IsAmplyHeld(attempt.correction), {}};
  MatchResult& match = candidate.match;
  if (match.status != MatchStatus::kMatched) {
    match.pose.position =
        Displace(match.pose.position, {match.peak_enu_m.x(), match.peak_enu_m.y(), 0});
  }
  if (!attempt.request.has_structure) return candidate;

  const window::View window = window_.view();
  const StandingMap map(window, attempt.request);
  candidate.points.reserve(hunt.witnesses.size());
  for (const size_t index : hunt.witnesses) {
    const Float3 point_m = DeskewPoint(hunt.sweep, index, attempt.request.deskew).position_m;
    candidate.points.push_back(map.Hear(point_m, attempt.correction));
  }
  return candidate;
}

/// Only the places that come close to the best, by either cue, are worth a second look.
void Matcher::SettleFinalists(Hunt& hunt) {
  constexpr size_t kByImages = 8;
  constexpr size_t kByStructure = 4;
  std::span<Candidate> tried(hunt.tried);
  std::ranges::stable_sort(tried, {}, [](const Candidate& one) { return one.match.misfit; });
  size_t finalists = std::min(tried.size(), kByImages);
  if (!hunt.witnesses.empty()) {
    std::ranges::stable_sort(tried.subspan(finalists), std::greater(), &Candidate::TallScore);
    finalists = std::min(tried.size(), kByImages + kByStructure);
  }
  for (Candidate& finalist : tried.first(finalists)) Settle(hunt, finalist);
}

/// Matches again from each result until the pose stays put, so that the misfits of different places
/// are each taken at their best.
void Matcher::Settle(const Hunt& hunt, Candidate& candidate) {
  constexpr int kMaxRounds = 3;
  constexpr double kSettledM = 0.2;
  for (int round = 0; round < kMaxRounds; ++round) {
    const Motion motion{candidate.match.pose, candidate.velocity_enu_mps,
                        hunt.guess.angular_rate_body_radps};
    candidate = Try(hunt, motion);
    if (EnuOffset(motion.pose.position, candidate.match.pose.position).norm() < kSettledM) break;
  }
}

}  // namespace wayfix
