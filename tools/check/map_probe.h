#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "core/geo/earth.h"

namespace wayfix {
class Map;
class SweepMatcher;
struct LidarRig;
}  // namespace wayfix

namespace wayfix::check {

/// What a map has within some metres of a place.
struct MapSighting {
  bool is_mapped = false;
  /// Over the ellipsoid.
  std::optional<double> ground_m;
};

/// All that the checks ask of a map.
struct MapProbe {
  /// Throws an Error if a tile is damaged.
  std::function<MapSighting(const Geodetic&)> look_around;
  /// The middle of the nearest tile.
  std::function<Geodetic(const Geodetic&)> nearest_tile;
  /// May be null.
  std::function<std::unique_ptr<SweepMatcher>(const LidarRig&)> open_matcher;
};

/// The map must outlive it.
MapProbe ProbeOf(const Map& map);

}  // namespace wayfix::check
