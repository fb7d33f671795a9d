#include "core/mapping/survey/network.h"

#include <algorithm>

#include "core/geo/level_fit.h"
#include "core/geo/rotation.h"
#include "core/map/placement.h"
#include "core/mapping/survey/constraints.h"

namespace wayfix::survey {
namespace {

const TimedPose* FirstGiven(const Track& track) {
  for (const std::optional<TimedPose>& given : track.given) {
    if (given) return &*given;
  }
  return nullptr;
}

std::optional<Geodetic> PlaceOnEarth(const Track& track) {
  if (const TimedPose* given = FirstGiven(track); given != nullptr && !track.given_is_local)
    return given->pose.position;
  if (track.fixes.empty()) return std::nullopt;
  // The first fixes of a receiver are its worst.
  return std::ranges::min(track.fixes, {}, &Fix::sigma_m).position;
}

Frame ChooseFrame(const std::vector<Track>& tracks, const Map* map) {
  if (map != nullptr) {
    const GridIndex tile = map->tiles().begin()->first;
    return {map->grid(), Tile::kSideVoxels * Eigen::Vector2d(tile.east, tile.north)};
  }
  for (const Track& track : tracks) {
    const std::optional<Geodetic> place = PlaceOnEarth(track);
    if (!place) continue;
    const Grid grid = Grid::Around(*place);
    return {grid, grid.Project(*place).position_m.array().round()};
  }
  return {};
}

Strand MakeStrand(const Track& track, Network& network) {
  Strand strand{.track = &track, .first_node = network.graph.poses.size()};
  for (size_t key = 0; key < track.keys.size(); ++key) {
    const Eigen::Isometry3d& pose = track.StepOf(key).pose;
    strand.travel_m.push_back(
        key == 0 ? 0
                 : strand.travel_m.back() +
                       (pose.translation() - network.graph.poses.back().translation()).norm());
    network.graph.poses.push_back(pose);
  }
  strand.is_held = true;
  return strand;
}

void ChooseEvidence(const Network& network, bool is_first, Strand& strand) {
  const Track& track = *strand.track;
  const bool is_local = network.frame.grid.is_local();
  const bool sets_frame = is_local && is_first && network.map == nullptr;
  const std::optional<Geodetic> place = is_local ? std::nullopt : PlaceOnEarth(track);
  if (place && !IsOnGrid(network.frame.grid.Project(*place))) {
    throw Error("{}: is too far from UTM zone {}; survey it apart", track.log,
                network.frame.grid.zone());
  }
  strand.uses_fixes = !is_local && !track.fixes.empty();
  strand.uses_given =
      FirstGiven(track) != nullptr && (track.given_is_local ? sets_frame : !is_local);
  strand.is_held = !strand.uses_fixes && !strand.uses_given;
  strand.is_floating = strand.is_held && !sets_frame;
}

/// Where a key frame has no given pose, it keeps its place against the last that has.
void PlaceByGiven(const Strand& strand, Network& network) {
  const std::vector<std::optional<TimedPose>>& given = strand.track->given;
  const std::span poses = std::span(network.graph.poses).subspan(strand.first_node, strand.nodes());
  std::optional<Eigen::Isometry3d> move;
  size_t placed = 0;
  for (size_t key = 0; key < poses.size(); ++key) {
    if (const std::optional<TimedPose>& pose = given[key])
      move = network.frame.Enter(pose->pose) * poses[key].inverse();
    for (; move && placed <= key; ++placed) poses[placed] = *move * poses[placed];
  }
}

/// Over a long way odometry bends, so each stretch is turned onto its own fixes.
void PlaceByFixes(const Strand& strand, Network& network) {
  constexpr double kStretchM = 400;
  constexpr double kTellingSpread = 10;
  const auto stretch_of = [&](size_t key) {
    return static_cast<size_t>(strand.travel_m[key] / kStretchM);
  };
  std::vector<std::vector<LevelPair>> stretches(stretch_of(strand.nodes() - 1) + 1);
  std::vector<LevelPair> all;
  for (const Fix& fix : strand.track->fixes) {
    const Constraint constraint = ConstraintOfFix(network, strand, fix);
    all.push_back({network.graph.poses[constraint.to] * constraint.point_m,
                   constraint.T_from_to.translation(), fix.sigma_m});
    stretches[stretch_of(constraint.to - strand.first_node)].push_back(all.back());
  }
  std::vector<Eigen::Isometry3d> moves;
  Eigen::Isometry3d move = FitLevel(all).T_to_from;
  for (const std::vector<LevelPair>& pairs : stretches) {
    const LevelFit fit = pairs.empty() ? LevelFit() : FitLevel(pairs);
    if (fit.spread_m > kTellingSpread * (1 + fit.miss_m)) move = fit.T_to_from;
    moves.push_back(move);
  }
  for (size_t key = 0; key < strand.nodes(); ++key) {
    Eigen::Isometry3d& pose = network.graph.poses[strand.first_node + key];
    pose = moves[stretch_of(key)] * pose;
  }
}

}  // namespace

Eigen::Vector3d Frame::PlaceOf(const Geodetic& place) const {
  const Eigen::Vector2d position_m = grid.Project(place).position_m - origin_m;
  return {position_m.x(), position_m.y(), place.height_m};
}

Eigen::Isometry3d Frame::Enter(const Pose& pose) const {
  return Eigen::Translation3d(PlaceOf(pose.position)) *
         (Exp({0, 0, grid.Project(pose.position).convergence_rad}) * pose.q_enu_body);
}

Pose Frame::Leave(const Eigen::Isometry3d& pose) const {
  const Geodetic place =
      grid.Unproject(origin_m + pose.translation().head<2>(), pose.translation().z());
  return {place,
          (Exp({0, 0, -grid.Project(place).convergence_rad}) * Eigen::Quaterniond(pose.linear()))
              .normalized()};
}

size_t Strand::KeyBefore(Time time) const {
  const auto after = std::ranges::upper_bound(
      track->keys, time, {}, [this](const KeyFrame& key) { return track->steps[key.step].time; });
  return std::max<size_t>(after - track->keys.begin(), 1) - 1;
}

size_t Network::StrandOf(size_t node) const {
  return std::ranges::upper_bound(strands, node, {}, &Strand::first_node) - strands.begin() - 1;
}

Network LayOut(const std::vector<Track>& tracks, const Map* map,
               const std::function<void()>& poll) {
  Network network{.frame = ChooseFrame(tracks, map),
                  .map = map,
                  .map_doubt = map != nullptr ? map->TypicalDoubt() : MapDoubt()};
  for (const Track& track : tracks) network.strands.push_back(MakeStrand(track, network));
  // With no evidence in use yet, this only levels the tracks.
  network.graph.scales.assign(network.graph.poses.size(), 1);
  Adjust(network, Outliers::kPull, poll);
  for (Strand& strand : network.strands) {
    ChooseEvidence(network, strand.first_node == 0, strand);
    if (strand.uses_given) {
      PlaceByGiven(strand, network);
    } else if (strand.uses_fixes) {
      PlaceByFixes(strand, network);
    }
  }
  return network;
}

void Adjust(Network& network, Outliers outliers, const std::function<void()>& poll) {
  PoseGraph& graph = network.graph;
  graph.constraints = network.closures;
  for (const Strand& strand : network.strands) {
    AddConstraints(network, strand, graph.constraints);
    for (size_t node = strand.first_node;
         !strand.is_held && node < strand.first_node + strand.nodes(); ++node) {
      graph.scales[node] =
          network.frame.grid.Project(network.frame.Leave(graph.poses[node]).position).scale;
    }
  }
  Solve(graph, outliers, poll);
}

}  // namespace wayfix::survey
