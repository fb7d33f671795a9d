#include "core/mapping/survey/closures.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/geo/angle.h"

namespace wayfix::survey {
namespace {

/// Sites that are further apart see too little in common.
constexpr double kCommonViewM = 24;
/// One search covers this much doubt around a target.
constexpr double kWidestSearchM = 30;
constexpr size_t kShortRun = 3;
/// For a place that was found far from where the graph had it.
constexpr size_t kLongRun = 7;

Matrix6d WhiteningOfClosure(const SurfaceFit& fit, const Eigen::Matrix3d& node_from_site,
                            double map_blur_m) {
  // Each submap is bent a little by its own odometry, and overlaps its neighbours.
  constexpr double kBentM = 0.02;
  constexpr double kBentRad = Radians(0.06);
  Vector6d bent;
  bent << Eigen::Vector3d::Constant(Square(kBentM) + Square(map_blur_m)),
      Eigen::Vector3d::Constant(Square(kBentRad));
  const Matrix6d information =
      (Matrix6d::Identity() + fit.information * bent.asDiagonal()).inverse() * fit.information;
  Matrix6d site_from_node = Matrix6d::Zero();
  site_from_node.topLeftCorner<3, 3>() = site_from_node.bottomRightCorner<3, 3>() =
      node_from_site.transpose();
  return RootOf((information + information.transpose()) / 2) * site_from_node;
}

}  // namespace

bool ClosureFinder::Match::is_sharp() const {
  constexpr int kLeastSupport = 15;
  return fits && fit.blind.isZero() && fit.support >= kLeastSupport;
}

ClosureFinder::ClosureFinder(Network& network, Sites& sites,
                             std::function<void(double)> on_progress)
    : network_(network),
      sites_(sites),
      on_progress_(std::move(on_progress)),
      closed_to_(sites.size()),
      tried_(sites.size()) {}

bool ClosureFinder::IsFloating(size_t site) const {
  return sites_[site].strand != kWorld && network_.strands[sites_[site].strand].is_floating;
}

/// A place that is driven through a hundred times needs no closures between all those passes.
bool ClosureFinder::MayClose(size_t source, size_t target) const {
  constexpr size_t kMostPasses = 2;
  const auto is_closed = [&](size_t from, size_t to) {
    return std::ranges::any_of(closed_to_[from],
                               [&](size_t other) { return sites_.AreOfOnePass(other, to); });
  };
  return closed_to_[source].size() < kMostPasses && !sites_.AreOfOnePass(source, target) &&
         !is_closed(source, target) && !is_closed(target, source);
}

std::vector<ClosureFinder::Candidate> ClosureFinder::CandidatesNear(size_t source,
                                                                    const ErrorDraws& draws) const {
  constexpr double kSigmas = 4;
  constexpr double kLeastRadiusM = 6;
  constexpr double kFurthestM = 250;
  constexpr double kCoveredM = 25;
  constexpr size_t kMost = 16;
  const Eigen::Isometry3d pose = sites_.PoseOf(source);
  std::vector<Candidate> candidates;
  for (const size_t target : sites_.Around(pose.translation(), kFurthestM)) {
    const bool is_comparable = sites_[target].strand == sites_[source].strand ||
                               !(IsFloating(source) || IsFloating(target));
    if (target >= source || !is_comparable || !MayClose(source, target)) continue;
    const Eigen::Isometry3d target_pose = sites_.PoseOf(target);
    const Eigen::Vector3d apart_m = pose.translation() - target_pose.translation();
    const Vector6d sigmas = draws.SigmasBetween(sites_[target].node, sites_[source].node, apart_m);
    const double doubt_m = kSigmas * sigmas.head<2>().maxCoeff();
    const auto covers = [&](const Candidate& other) {
      return sites_.AreOfOnePass(other.target, target) &&
             (sites_.PoseOf(other.target).translation() - target_pose.translation()).norm() <
                 kCoveredM;
    };
    if (apart_m.head<2>().norm() > kCommonViewM + doubt_m ||
        std::ranges::any_of(candidates, covers))
      continue;
    Candidate candidate{target,
                        target_pose.inverse() * pose,
                        {std::max(doubt_m, kLeastRadiusM), Radians(2) + kSigmas * sigmas[5],
                         1 + kSigmas * sigmas[2]}};
    if (doubt_m > kWidestSearchM) {
      candidate.guess.translation().head<2>().setZero();
      candidate.reach.radius_m = kWidestSearchM;
    }
    candidates.push_back(candidate);
    // The true place may be among those left out, so none of these could be believed.
    if (candidates.size() > kMost) return {};
  }
  return candidates;
}

std::vector<ClosureFinder::Candidate> ClosureFinder::CandidatesAnywhere(size_t source) const {
  constexpr double kSpacingM = 40;
  constexpr double kHeightM = 6;
  std::vector<Candidate> candidates;
  for (size_t target = 0; target < sites_.size(); ++target) {
    const auto covers = [&](const Candidate& other) {
      const Eigen::Vector3d apart_m =
          sites_.PoseOf(other.target).translation() - sites_.PoseOf(target).translation();
      return apart_m.norm() < kSpacingM && std::abs(apart_m.z()) < kHeightM;
    };
    if (IsFloating(target) || std::ranges::any_of(candidates, covers)) continue;
    const Eigen::Quaterniond turn(sites_.PoseOf(target).linear().transpose() *
                                  sites_.PoseOf(source).linear());
    candidates.push_back(
        {target, Eigen::Isometry3d(turn), {kSpacingM, std::numbers::pi, kHeightM}});
  }
  return candidates;
}

ClosureFinder::Match ClosureFinder::Fit(size_t source, size_t target,
                                        const Eigen::Isometry3d& start) {
  // Of the upright surfels that have a partner, and of all.
  constexpr double kLeastFittingShare = 0.5;
  constexpr double kLeastCoveredShare = 0.2;
  const std::shared_ptr<Submap> from = sites_.SubmapOf(source);
  const SurfaceFit fit =
      FitToSurfaces(from->points_m, sites_.SubmapOf(target)->structure, start, {start});
  return {source, target, fit,
          fit.fitting_share() >= kLeastFittingShare &&
              fit.upright_fitting >= kLeastCoveredShare * from->upright_points};
}

std::optional<ClosureFinder::Match> ClosureFinder::Search(
    size_t source, const std::vector<Candidate>& candidates) {
  constexpr size_t kTried = 10;
  constexpr double kSamePlaceM = 1;
  constexpr double kSameTurnRad = Radians(3);
  constexpr double kClearlyBetter = 1.5;
  std::vector<std::pair<size_t, RoughPlace>> places;
  for (const Candidate& candidate : candidates) {
    on_progress_(1.0 * source / sites_.size());
    const std::shared_ptr<Submap> from = sites_.SubmapOf(source);
    const std::shared_ptr<Submap> onto = sites_.SubmapOf(candidate.target);
    for (const RoughPlace& place :
         ProposePlaces(from->surfels, onto->surfels, candidate.guess, candidate.reach)) {
      places.emplace_back(candidate.target, place);
    }
  }
  std::ranges::stable_sort(places, std::greater(),
                           [](const auto& place) { return place.second.votes; });
  places.resize(std::min(places.size(), kTried));
  std::vector<Match> matches;
  matches.reserve(places.size());
  for (const auto& [target, place] : places)
    matches.push_back(Fit(source, target, place.T_target_source));
  if (matches.empty()) return std::nullopt;

  Match best = std::ranges::max(matches, {}, [](const Match& match) { return match.fit.support; });
  const auto is_rival = [&](const Match& other) {
    const Vector6d apart = StepBetween(sites_.PoseOf(best.target) * best.fit.pose,
                                       sites_.PoseOf(other.target) * other.fit.pose);
    return (apart.head<3>().norm() > kSamePlaceM || apart.tail<3>().norm() > kSameTurnRad) &&
           kClearlyBetter * other.fit.support > best.fit.support;
  };
  if (!best.is_sharp() || std::ranges::any_of(matches, is_rival)) return std::nullopt;
  return best;
}

void ClosureFinder::Extend(const Match& seed, int direction, std::vector<Match>& run) {
  constexpr int kMostMisses = 2;
  // How far from where the odometry has led it a site may be found.
  constexpr double kAllowedM = 0.2;
  constexpr double kAllowedShare = 0.01;
  constexpr double kAllowedRad = Radians(1);
  Match last = seed;
  double sharp_at_m = sites_[seed.source].travel_m;
  int misses = 0;
  for (size_t source = seed.source + direction;
       source < sites_.size() && sites_[source].strand == sites_[seed.source].strand &&
       misses <= kMostMisses;
       source += direction) {
    on_progress_(1.0 * seed.source / sites_.size());
    const Eigen::Isometry3d led = sites_.PoseOf(last.target) * last.fit.pose *
                                  sites_.PoseOf(last.source).inverse() * sites_.PoseOf(source);
    const std::vector<size_t> near = sites_.Around(led.translation(), kCommonViewM);
    const auto target = std::ranges::find_if(
        near, [&](size_t site) { return sites_.AreOfOnePass(site, last.target); });
    if (target == near.end() || !MayClose(source, *target)) return;
    const Eigen::Isometry3d start = sites_.PoseOf(*target).inverse() * led;
    const Match match = Fit(source, *target, start);
    const Vector6d moved = StepBetween(start, match.fit.pose);
    const double unseen_m = std::abs(sites_[source].travel_m - sharp_at_m);
    if (!match.fits || moved.head<3>().norm() > kAllowedM + kAllowedShare * unseen_m ||
        moved.tail<3>().norm() > kAllowedRad) {
      ++misses;
      continue;
    }
    misses = 0;
    if (match.is_sharp()) sharp_at_m = sites_[source].travel_m;
    last = run.emplace_back(match);
  }
}

bool ClosureFinder::TakeRun(const Match& seed, size_t least) {
  std::vector<Match> run{seed};
  Extend(seed, 1, run);
  Extend(seed, -1, run);
  // A very short log has no more sites than that.
  const size_t in_strand =
      std::max<size_t>(network_.strands[sites_[seed.source].strand].nodes() / 4, 1);
  if (std::cmp_less(std::ranges::count_if(run, &Match::is_sharp), std::min(least, in_strand)))
    return false;
  for (const Match& match : run) {
    const Site& source = sites_[match.source];
    const Site& target = sites_[match.target];
    network_.closures.push_back(
        {.kind = Constraint::kClosure,
         .from = target.node,
         .to = source.node,
         .T_from_to = target.T_node_site * match.fit.pose * source.T_node_site.inverse(),
         .whitening = WhiteningOfClosure(match.fit, target.T_node_site.linear(),
                                         target.node == kWorld ? network_.map_doubt.blur_m : 0)});
    closed_to_[match.source].push_back(match.target);
  }
  return true;
}

/// Looks for a few of a floating strand's sites among all that are placed.
bool ClosureFinder::Join(size_t strand) {
  constexpr size_t kTries = 12;
  constexpr size_t kLeastStride = 4;
  std::vector<size_t> own;
  for (size_t site = 0; site < sites_.size(); ++site) {
    if (sites_[site].strand == strand) own.push_back(site);
  }
  const size_t stride = std::max(kLeastStride, own.size() / kTries);
  for (size_t index = std::min(own.size() - 1, kLeastStride) / 2; index < own.size();
       index += stride) {
    const std::optional<Match> seed = Search(own[index], CandidatesAnywhere(own[index]));
    if (!seed || !TakeRun(*seed, kLongRun)) continue;
    const Eigen::Isometry3d move =
        sites_.PoseOf(seed->target) * seed->fit.pose * sites_.PoseOf(seed->source).inverse();
    Strand& joined = network_.strands[strand];
    for (Eigen::Isometry3d& pose :
         std::span(network_.graph.poses).subspan(joined.first_node, joined.nodes()))
      pose = move * pose;
    joined.is_floating = joined.is_held = false;
    sites_.Index();
    return true;
  }
  return false;
}

bool ClosureFinder::RunRound() {
  constexpr size_t kSitesPerSearch = 2;
  constexpr double kSameGuessM = 0.5;
  const size_t before = network_.closures.size();
  sites_.Index();
  const ErrorDraws draws(network_.graph);
  for (size_t source = 0; source < sites_.size(); source += kSitesPerSearch) {
    if (sites_[source].node == kWorld) continue;
    const std::vector<Candidate> candidates = CandidatesNear(source, draws);
    if (candidates.empty()) continue;
    // A search that has failed would fail again, unless the graph has since learnt something there.
    const std::pair searched(candidates.size(), std::lround(candidates.front().reach.radius_m / 2));
    const Eigen::Vector3d guess_m = candidates.back().guess.translation();
    if (Tried& last = tried_[source]; std::exchange(last.extent, searched) == searched &&
                                      (last.guess_m - guess_m).norm() < kSameGuessM)
      continue;
    tried_[source].guess_m = guess_m;
    const std::optional<Match> seed = Search(source, candidates);
    if (!seed) continue;
    const bool is_wide = std::ranges::any_of(candidates, [](const Candidate& candidate) {
      return candidate.reach.radius_m >= kWidestSearchM;
    });
    // It will shrink the doubt of all that follows, so the graph is solved first.
    if (TakeRun(*seed, is_wide ? kLongRun : kShortRun) && is_wide) return true;
  }
  if (network_.closures.size() > before) return true;
  for (bool has_joined = true; has_joined;) {
    has_joined = false;
    for (size_t strand = 0; strand < network_.strands.size(); ++strand) {
      if (network_.strands[strand].is_floating && Join(strand)) has_joined = true;
    }
  }
  return network_.closures.size() > before;
}

}  // namespace wayfix::survey
