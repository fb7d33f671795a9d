#include "core/mapping/survey/sites.h"

#include <algorithm>
#include <cmath>

namespace wayfix::survey {
namespace {

constexpr size_t kKeysPerSite = 3;
constexpr double kSquareM = 50;

GridIndex SquareOf(const Eigen::Vector3d& place_m) {
  const auto along = [](double length_m) {
    return static_cast<int>(Bounded(std::floor(length_m / kSquareM), -1e6, 1e6));
  };
  return {along(place_m.x()), along(place_m.y())};
}

}  // namespace

Sites::Sites(const Network& network) : network_(network) {
  if (network.map != nullptr) AddMapSites(*network.map);
  for (size_t number = 0; number < network.strands.size(); ++number) {
    const Strand& strand = network.strands[number];
    for (size_t key = std::min(kKeysPerSite, strand.nodes() - 1) / 2; key < strand.nodes();
         key += kKeysPerSite) {
      const size_t node = strand.first_node + key;
      sites_.push_back(
          {node,
           number,
           strand.travel_m[key],
           Eigen::Isometry3d(Eigen::Quaterniond(network.graph.poses[node].linear().transpose())),
           {}});
    }
  }
  Index();
}

void Sites::AddMapSites(const Map& map) {
  // Fewer are only the fringe of what was seen from elsewhere.
  constexpr uint32_t kLeastSurfels = 150;
  for (const auto& [tile, entry] : map.tiles()) {
    if (entry.surfels < kLeastSurfels) continue;
    const Eigen::Vector2d middle_m =
        Tile::kSideVoxels * Eigen::Vector2d(tile.east + 0.5, tile.north + 0.5) -
        network_.frame.origin_m;
    for (const RoadLevel& level : entry.levels) {
      sites_.push_back({.T_node_site = Eigen::Isometry3d(Eigen::Translation3d(
                            middle_m.x(), middle_m.y(), (level.lowest_m + level.highest_m) / 2.0)),
                        .tile = tile});
    }
  }
}

Eigen::Isometry3d Sites::PoseOf(size_t site) const {
  return network_.graph.PoseOf(sites_[site].node) * sites_[site].T_node_site;
}

void Sites::Index() {
  by_square_.clear();
  for (size_t site = 0; site < sites_.size(); ++site)
    by_square_.emplace(SquareOf(PoseOf(site).translation()), site);
}

std::vector<size_t> Sites::Around(const Eigen::Vector3d& place_m, double radius_m) const {
  const GridIndex low = SquareOf(place_m.array() - radius_m);
  const GridIndex high = SquareOf(place_m.array() + radius_m);
  std::vector<std::pair<double, size_t>> found;
  for (int east = low.east; east <= high.east; ++east) {
    const auto end = by_square_.upper_bound({east, high.north});
    for (auto entry = by_square_.lower_bound({east, low.north}); entry != end; ++entry) {
      const Eigen::Vector3d apart_m = PoseOf(entry->second).translation() - place_m;
      if (apart_m.head<2>().norm() <= radius_m) found.emplace_back(apart_m.norm(), entry->second);
    }
  }
  std::ranges::sort(found);
  std::vector<size_t> sites(found.size());
  std::ranges::transform(found, sites.begin(), &std::pair<double, size_t>::second);
  return sites;
}

bool Sites::AreOfOnePass(size_t first, size_t second) const {
  // Within this, the odometry's own structure has joined them.
  constexpr double kPassM = 60;
  return sites_[first].strand == sites_[second].strand &&
         std::abs(sites_[first].travel_m - sites_[second].travel_m) < kPassM;
}

void Sites::Gather(const Site& site, VoxelMap& structure) const {
  constexpr size_t kKeysEachWay = 2 * kKeysPerSite;
  const Strand& strand = network_.strands[site.strand];
  const Track& track = *strand.track;
  const size_t middle = site.node - strand.first_node;
  const Eigen::Isometry3d T_site_odometry =
      (track.StepOf(middle).pose * site.T_node_site).inverse();
  for (size_t key = middle - std::min(middle, kKeysEachWay);
       key < std::min(middle + kKeysEachWay + 1, strand.nodes()); ++key) {
    const Eigen::Isometry3d T_site_body = T_site_odometry * track.StepOf(key).pose;
    const std::vector<int16_t>& points = track.keys[key].points;
    for (size_t index = 0; index + 2 < points.size(); index += 3) {
      structure.Add(T_site_body *
                    (KeyFrame::kPointStepM *
                     Eigen::Vector3d(points[index], points[index + 1], points[index + 2])));
    }
  }
}

void Sites::GatherFromMap(const Site& site, VoxelMap& structure) const {
  const Map& map = *network_.map;
  const double height_m = site.T_node_site.translation().z();
  for (int north = -1; north <= 1; ++north) {
    for (int east = -1; east <= 1; ++east) {
      const auto tile = map.tiles().find({site.tile.east + east, site.tile.north + north});
      if (tile == map.tiles().end()) continue;
      const Eigen::Vector3d corner_m(Tile::kSideVoxels * (east - 0.5),
                                     Tile::kSideVoxels * (north - 0.5), -height_m);
      for (const Surfel& surfel : map.LoadSurfels(tile->first, tile->second.LevelAt(height_m)))
        structure.Put(surfel, corner_m);
    }
  }
}

std::shared_ptr<Submap> Sites::SubmapOf(size_t site) {
  constexpr size_t kKept = 48;
  constexpr size_t kPoints = 3000;
  if (const auto kept = std::ranges::find(latest_, site, &decltype(latest_)::value_type::first);
      kept != latest_.end()) {
    latest_.splice(latest_.begin(), latest_, kept);
    return kept->second;
  }
  const auto submap = std::make_shared<Submap>();
  if (sites_[site].node == kWorld) {
    GatherFromMap(sites_[site], submap->structure);
  } else {
    Gather(sites_[site], submap->structure);
  }
  submap->surfels = submap->structure.Surfels();
  for (size_t index = 0; index < submap->surfels.size();
       index += 1 + submap->surfels.size() / kPoints) {
    submap->points_m.push_back(submap->surfels[index].centre_m);
    if (submap->surfels[index].is_upright()) ++submap->upright_points;
  }
  latest_.emplace_front(site, submap);
  if (latest_.size() > kKept) latest_.pop_back();
  return submap;
}

}  // namespace wayfix::survey
