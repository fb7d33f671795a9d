#pragma once

#include <list>
#include <map>
#include <memory>
#include <vector>

#include "core/mapping/survey/network.h"

namespace wayfix::survey {

/// A place that closures join: a short stretch of a track, or a tile of an existing map.
struct Site {
  /// At its middle. kWorld for a map's, which has no strand either.
  size_t node = kWorld;
  size_t strand = kWorld;
  double travel_m = 0;
  /// Its own frame is level.
  Eigen::Isometry3d T_node_site = Eigen::Isometry3d::Identity();
  GridIndex tile;
};

/// What stands around a site, in its frame.
struct Submap {
  VoxelMap structure;
  std::vector<Surfel> surfels;
  /// The centres of an even share of them.
  std::vector<Float3> points_m;
  int upright_points = 0;
};

/// The map's sites, then each strand's in the order of travel.
class Sites {
 public:
  /// `network` must outlive it.
  explicit Sites(const Network& network);

  size_t size() const { return sites_.size(); }
  const Site& operator[](size_t site) const { return sites_[site]; }
  /// By the graph as it now stands.
  Eigen::Isometry3d PoseOf(size_t site) const;

  /// Call it when the graph has moved.
  void Index();
  /// Those within a distance on the level, the nearest first.
  std::vector<size_t> Around(const Eigen::Vector3d& place_m, double radius_m) const;

  /// Whether two sites are of one pass through a place. All of a map is one pass.
  bool AreOfOnePass(size_t first, size_t second) const;

  /// The latest few dozen are kept.
  std::shared_ptr<Submap> SubmapOf(size_t site);

 private:
  void AddMapSites(const Map& map);
  void Gather(const Site& site, VoxelMap& structure) const;
  void GatherFromMap(const Site& site, VoxelMap& structure) const;

  const Network& network_;
  std::vector<Site> sites_;
  std::multimap<GridIndex, size_t> by_square_;
  std::list<std::pair<size_t, std::shared_ptr<Submap>>> latest_;
};

}  // namespace wayfix::survey
