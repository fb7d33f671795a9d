#pragma once

#include <functional>
#include <map>
#include <optional>

#include "wayfix/map/ground.h"
#include "wayfix/map/map_writer.h"
#include "wayfix/map/placement.h"
#include "wayfix/map/tile_sums.h"

namespace wayfix {

struct MapOptions {
  PointOptions points;
  GroundOptions ground;
  bool remove_traffic = true;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("points", points);
    visit("ground", ground);
    visit("remove_traffic", remove_traffic);
  }
};

/// Gathers sweeps with known poses into a map (Wan et al., section III). The grid is the UTM zone
/// of the first sweep.
class MapBuilder {
 public:
  explicit MapBuilder(const MapOptions& options = {});

  /// Throws an Error if the sweep is too large, or its pose is senseless or too far from the grid.
  void Add(const SweepView& sweep, const Motion& motion, const LidarRig& rig);

  /// Writes the map and commits it. Throws an Error if no point was kept. `on_progress` hears
  /// the share that is done.
  void Write(MapWriter& writer, const std::function<void(double)>& on_progress = nullptr) const;

  uint64_t sweeps() const { return sweeps_; }
  uint64_t invalid_points() const { return invalid_points_; }

 private:
  TileSums& SumsHolding(GridIndex cell) { return tiles_[Tile::Holding(cell)]; }
  void ParkTilesFarFrom(GridIndex tile);

  MapOptions options_;
  std::optional<Grid> grid_;
  std::map<GridIndex, TileSums> tiles_;
  GridIndex vehicle_tile_;
  uint64_t sweeps_ = 0;
  uint64_t points_ = 0;
  uint64_t invalid_points_ = 0;
};

}  // namespace wayfix
