#include "tools/check/map_probe.h"

#include <memory>

#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "core/map/map.h"
#include "tools/check/sampling.h"

namespace wayfix::check {
namespace {

/// Places come along a route, so the last tile is often the next one.
struct LastTile {
  std::optional<GridIndex> index;
  size_t level = 0;
  std::optional<Tile> tile;
};

MapSighting LookAround(const Map& map, const Geodetic& place, LastTile& last) {
  // Beyond the circle under the vehicle that a LiDAR does not see.
  constexpr int kReachCells = static_cast<int>(8 * kCellsPerM);
  constexpr double kOffTheGridM = 3e7;
  const Eigen::Vector2d position_m = map.grid().Project(place).position_m;
  if (!std::isless(position_m.norm(), kOffTheGridM)) return {};
  const GridIndex middle = CellAt(position_m.x(), position_m.y());
  const GridIndex index = Tile::Holding(middle);
  const size_t level =
      map.tiles().contains(index) ? map.tiles().at(index).LevelAt(place.height_m) : 0;
  if (last.index != index || last.level != level) last = {index, level, map.Load(index, level)};
  if (!last.tile) return {};

  MapSighting sighting;
  std::vector<double> grounds_m;
  for (int north = -kReachCells; north <= kReachCells; ++north) {
    for (int east = -kReachCells; east <= kReachCells; ++east) {
      const GridIndex at{middle.east + east, middle.north + north};
      if (Tile::Holding(at) != index) continue;
      const Cell& cell = last.tile->cells[Tile::Offset(at)];
      if (cell.count > 0) sighting.is_mapped = true;
      if (cell.has_ground()) grounds_m.push_back(cell.ground_m);
    }
  }
  if (!grounds_m.empty()) sighting.ground_m = Median(grounds_m);
  return sighting;
}

Geodetic NearestTile(const Map& map, const Geodetic& place) {
  const auto middle_of = [](GridIndex tile) -> Eigen::Vector2d {
    return Eigen::Vector2d(tile.east + 0.5, tile.north + 0.5) * Tile::kSide * kCellSizeM;
  };
  const Eigen::Vector2d position_m = map.grid().Project(place).position_m;
  Eigen::Vector2d nearest_m = middle_of(map.tiles().begin()->first);
  for (const auto& [index, entry] : map.tiles()) {
    const Eigen::Vector2d middle_m = middle_of(index);
    if ((middle_m - position_m).norm() < (nearest_m - position_m).norm()) nearest_m = middle_m;
  }
  return map.grid().Unproject(nearest_m, place.height_m);
}

std::unique_ptr<SweepMatcher> MatcherOn(const Map& map, const LidarRig& rig) {
  MatcherOptions options;
  options.tiles.read_ahead_s = 0;
  return std::make_unique<Matcher>(options, rig, std::make_shared<Map>(map.folder()),
                                   [](const Plan& plan) { return MakeCpuBackend(plan); });
}

}  // namespace

MapProbe ProbeOf(const Map& map) {
  const auto last = std::make_shared<LastTile>();
  return {[&map, last](const Geodetic& place) { return LookAround(map, place, *last); },
          [&map](const Geodetic& place) { return NearestTile(map, place); },
          [&map](const LidarRig& rig) { return MatcherOn(map, rig); }};
}

}  // namespace wayfix::check
