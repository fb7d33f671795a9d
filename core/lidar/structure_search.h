#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "core/lidar/sweep_matcher.h"
#include "core/map/map.h"
#include "core/map/sweep/deskew.h"

namespace wayfix {

/// Where a sweep's structure may lie, to a metre and a degree or two.
struct Lookalike {
  Eigen::Vector2d position_m;  ///< In the grid.
  double yaw_rad = 0;          ///< The turn from the sweep's local frame.
  double level_height_m = 0;   ///< It picks the level, and no more.
  int score = 0;

  /// On the same level too, and turned alike.
  bool IsNear(const Lookalike& other, double within_m) const;
};

inline GridIndex SquareUnder(Float3 place_m) {
  return {static_cast<int>(std::floor(place_m.x)), static_cast<int>(std::floor(place_m.y))};
}

/// A sweep's upright surfels in its local frame. There is one for each square metre, so that a high
/// wall has no more say than a low one.
std::vector<Surfel> UprightsOf(const SweepView& sweep, Deskew deskew);

/// Proposes places by correlating a sweep's upright surfels with the map's, at every metre and
/// every two degrees. It needs no paint and no kerbs, and reads no images, so it can cover a whole
/// map.
class StructureSearch {
 public:
  /// A square kilometre, and what was seen beyond its edges.
  static constexpr size_t kMaxTiles = 1400;
  static constexpr size_t kMaxPlaces = 16;

  explicit StructureSearch(std::shared_ptr<const Map> map) : map_(std::move(map)) {}

  /// The best few places within `area.reach_m()` of `centre_m`, the best first, for some of
  /// UprightsOf(). It calls `pause` at each tile.
  std::vector<Lookalike> Propose(std::vector<Surfel> uprights, const Eigen::Vector3d& centre_m,
                                 const SearchArea& area, const std::function<void()>& pause);

  /// From now on a tile that is missing or damaged has no structure, and is no Error.
  void SkipBadTiles() { skips_bad_tiles_ = true; }

 private:
  /// An upright surfel seen from above, in half metres from its tile's corner.
  struct Mark {
    uint8_t east;
    uint8_t north;
    uint8_t facing;
    uint8_t weight;
  };

  std::vector<Surfel> Read(GridIndex tile, size_t level) const;
  const std::vector<Mark>& MarksOf(GridIndex tile, size_t level);
  /// Paints the marks within a sweep's range of a tile.
  void Paint(GridIndex tile, size_t level, std::vector<uint8_t>& canvas);

  std::shared_ptr<const Map> map_;
  bool skips_bad_tiles_ = false;
  /// Of the latest search's tiles: a few megabytes for a whole map.
  std::map<std::pair<GridIndex, size_t>, std::vector<Mark>> marks_;
  std::map<std::pair<GridIndex, size_t>, std::vector<Mark>> earlier_marks_;
};

}  // namespace wayfix
