#include "wayfix/map/builder.h"

#include <cmath>
#include <vector>

#include "wayfix/geo/angle.h"
#include "wayfix/map/sight_lines.h"

namespace wayfix {

MapBuilder::MapBuilder(const MapOptions& options) : options_(Validate(options, "map.")) {}

void MapBuilder::Add(const SweepView& sweep, const Motion& motion, const LidarRig& rig) {
  CheckSize(sweep);
  const Geodetic& place = motion.pose.position;
  const bool on_earth = std::abs(place.latitude_rad) < Radians(89) &&
                        std::isfinite(place.longitude_rad) && std::abs(place.height_m) < 2e4;
  if (!on_earth) {
    throw Error("no map can be built at latitude {:g}, longitude {:g} and height {:g} m",
                Degrees(place.latitude_rad), Degrees(place.longitude_rad), place.height_m);
  }
  if (!grid_) grid_ = Grid::Around(place);
  const Placement placement = PlaceSweep(motion, rig, *grid_, options_.points);
  if (!IsOnGrid(placement.origin)) {
    throw Error("a sweep at longitude {:.3f} is too far from UTM zone {}; map it apart",
                Degrees(place.longitude_rad), grid_->zone());
  }

  std::vector<LocalPoint> points;
  points.reserve(sweep.size);
  for (size_t index = 0; index < sweep.size; ++index) {
    const LocalPoint point = DeskewPoint(sweep, index, placement.deskew);
    if (point.kind == LocalPoint::kKept) points.push_back(point);
    if (point.kind == LocalPoint::kInvalid) ++invalid_points_;
  }
  const std::vector<float> heights_m = HeightsOverGround(points, placement.deskew, options_.ground);

  const Eigen::Vector2d& origin_m = placement.origin.position_m;
  const Float3& lidar_m = placement.deskew.origin_m;
  SightLines sight(CellAt(origin_m.x() + lidar_m.x, origin_m.y() + lidar_m.y));
  for (size_t index = 0; index < points.size(); ++index) {
    const Float3& local_m = points[index].position_m;
    const GridIndex cell = CellAt(origin_m.x() + local_m.x, origin_m.y() + local_m.y);
    const bool is_ground = std::abs(heights_m[index]) <= options_.ground.tolerance_m;
    SumsHolding(cell).Add(Tile::Offset(cell), points[index].intensity, place.height_m + local_m.z,
                          is_ground);
    if (is_ground) sight.AddGround(cell);
    if (heights_m[index] > 2 * options_.ground.tolerance_m) sight.AddObstacle(cell);
  }
  if (options_.remove_traffic) {
    for (const auto& [cell, blocked, weight] : sight.Sightings()) {
      SumsHolding(cell).Vote(Tile::Offset(cell), blocked, weight);
    }
  }
  sweeps_ += 1;
  points_ += points.size();
  ParkTilesFarFrom(Tile::Holding(CellAt(origin_m.x(), origin_m.y())));
}

void MapBuilder::ParkTilesFarFrom(GridIndex tile) {
  constexpr int kReachTiles = 2;  // 64 m, past the longest range.
  if (tile == vehicle_tile_) return;
  vehicle_tile_ = tile;
  for (auto& [index, sums] : tiles_) {
    if (std::abs(index.east - tile.east) > kReachTiles ||
        std::abs(index.north - tile.north) > kReachTiles) {
      sums.Park();
    }
  }
}

void MapBuilder::Write(MapWriter& writer, const std::function<void(double)>& on_progress) const {
  if (points_ == 0) throw Error("no sweep has a point within range, so there is nothing to map");
  double done = 0;
  for (const auto& [index, sums] : tiles_) {
    if (sums.has_points()) writer.Add(index, sums.Statistics());
    if (on_progress) on_progress(++done / tiles_.size());
  }
  writer.Commit(*grid_, sweeps_, points_);
}

}  // namespace wayfix
