#pragma once

#include <Eigen/Core>
#include <functional>
#include <map>
#include <set>
#include <vector>

#include "core/map/options.h"
#include "core/mapping/map_writer.h"

namespace wayfix {

/// Makes a map of points that no longer say from where they were seen. They wait in files, a tile
/// to each, so the memory does not grow with the cloud. The map has one road level, and keeps any
/// traffic.
class CloudBuilder {
 public:
  CloudBuilder(MapWriter& writer, const GroundOptions& ground) : writer_(writer), ground_(ground) {}

  /// In the map's grid, with an intensity from 0 to kFullIntensity.
  void Add(const Eigen::Vector3d& point_m, float intensity);

  /// Writes the map and commits it. `on_progress` hears the share that is done. Throws an Error if
  /// there were no points.
  void Finish(const Grid& grid, const MapDoubt& doubt,
              const std::function<void(double)>& on_progress);

 private:
  /// From its tile's middle.
  struct Point {
    Float3 place_m;
    float intensity;
  };

  std::filesystem::path FileOf(GridIndex tile) const;
  void Spill();
  std::vector<LocalPoint> Load(GridIndex tile) const;

  MapWriter& writer_;
  GroundOptions ground_;
  /// With those just outside each tile, since the ground is found from its surroundings.
  std::map<GridIndex, std::vector<Point>> waiting_;
  std::set<GridIndex> tiles_;
  uint64_t points_ = 0;
};

}  // namespace wayfix
