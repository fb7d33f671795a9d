#include "core/mapping/builder.h"

#include <cmath>
#include <vector>

#include "core/geo/angle.h"
#include "core/mapping/ground.h"
#include "core/mapping/sight_lines.h"

namespace wayfix {
namespace {

/// The sums that one sweep adds to. Points come along the rings, so most are in the last one's
/// tile.
class SweepTiles {
 public:
  SweepTiles(std::map<GridIndex, TileSums>& tiles, double height_m)
      : tiles_(tiles), height_m_(height_m) {}

  ViewSums& Holding(GridIndex cell) {
    if (const GridIndex tile = Tile::Holding(cell); last_ == nullptr || tile != last_tile_) {
      last_tile_ = tile;
      last_ = &touched_[tile];
      if (last_->sums == nullptr) last_->sums = &tiles_[tile].SeenFrom(height_m_);
    }
    return *last_->sums;
  }

  /// The same for a point that is about to be added there.
  ViewSums& Counted(GridIndex cell) {
    ViewSums& sums = Holding(cell);
    ++last_->points;
    return sums;
  }

  void AddToStructure(const Eigen::Vector3d& point_m, bool is_ground) {
    ViewSums& sums = Counted(CellAt(point_m.x(), point_m.y()));
    sums.AddToVoxel(point_m.x() - Tile::kSideVoxels * last_tile_.east,
                    point_m.y() - Tile::kSideVoxels * last_tile_.north, point_m.z(), is_ground);
  }

  void AddDoubt(const MapDoubt& doubt) {
    for (const auto& [tile, touched] : touched_) touched.sums->AddDoubt(touched.points, doubt);
  }

 private:
  struct Touched {
    ViewSums* sums = nullptr;
    uint64_t points = 0;
  };

  std::map<GridIndex, TileSums>& tiles_;
  double height_m_;
  std::map<GridIndex, Touched> touched_;
  GridIndex last_tile_;
  Touched* last_ = nullptr;
};

/// A LiDAR's points thin out with the square of their range. If all counted, a surface would lie
/// where the few nearest sweeps put it, and take on the errors of their poses.
bool ShapesStructure(Float3 point_m, size_t index, size_t points) {
  constexpr float kPointsPerM2 = 40;
  constexpr uint32_t kGoldenShare = 0x9E3779B9;
  const float kept_share = Dot(point_m, point_m) * kPointsPerM2 / static_cast<float>(points);
  return static_cast<float>(static_cast<uint32_t>(index * kGoldenShare)) <
         kept_share * static_cast<float>(UINT32_MAX);
}

}  // namespace

MapBuilder::MapBuilder(MapWriter& writer, const MapOptions& options, std::optional<Grid> grid)
    : writer_(writer), options_(Validate(options, "map.")), grid_(grid) {
  const MapIndex& saved = writer.sums().index();
  if (saved.tiles.empty()) return;
  grid_ = saved.grid;
  totals_ = saved.totals;
}

void MapBuilder::Add(const SweepView& sweep, const Motion& motion, const LidarRig& rig,
                     const MapDoubt& doubt) {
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

  const Eigen::Vector2d& origin_m = placement.origin.position_m;
  const Eigen::Vector3d body_m(origin_m.x(), origin_m.y(), place.height_m);
  SweepTiles sums(tiles_, place.height_m);
  // The images take the low points, and the structure all.
  const float image_height_m = HeightUnderCeiling(sweep, placement.deskew);
  Deskew any_height = placement.deskew;
  any_height.max_height_m = INFINITY;
  std::vector<LocalPoint> points;
  points.reserve(sweep.size);
  for (size_t index = 0; index < sweep.size; ++index) {
    const LocalPoint point = DeskewPoint(sweep, index, any_height);
    if (point.kind == LocalPoint::kInvalid) ++invalid_points_;
    if (point.kind != LocalPoint::kKept) continue;
    if (Dot(point.position_m, any_height.body_up) <= image_height_m) {
      points.push_back(point);
    } else if (ShapesStructure(point.position_m, index, sweep.size)) {
      sums.AddToStructure(body_m + ToEigen(point.position_m), false);
    }
  }
  const std::vector<float> heights_m = HeightsOverGround(points, placement.deskew, options_.ground);

  const Float3& lidar_m = placement.deskew.origin_m;
  SightLines sight(CellAt(origin_m.x() + lidar_m.x, origin_m.y() + lidar_m.y));
  for (size_t index = 0; index < points.size(); ++index) {
    const Float3& local_m = points[index].position_m;
    const bool is_ground = std::abs(heights_m[index]) <= options_.ground.tolerance_m;
    const GridIndex cell = CellAt(body_m.x() + local_m.x, body_m.y() + local_m.y);
    if (ShapesStructure(local_m, index, sweep.size))
      sums.AddToStructure(body_m + ToEigen(local_m), is_ground);
    sums.Counted(cell).Add(Tile::Offset(cell), points[index].intensity, place.height_m + local_m.z,
                           is_ground);
    if (is_ground) sight.AddGround(cell);
    if (heights_m[index] > 2 * options_.ground.tolerance_m) sight.AddObstacle(cell);
  }
  if (options_.remove_traffic) {
    for (const auto& [cell, blocked, weight] : sight.Sightings()) {
      sums.Holding(cell).Vote(Tile::Offset(cell), blocked, weight);
    }
  }
  sums.AddDoubt(doubt);
  totals_.sweeps += 1;
  totals_.points += points.size();

  // Past the longest range, with room to drive to and fro.
  constexpr double kKeptM = 70;
  constexpr double kHalfTileM = Tile::kSide * kCellSizeM / 2;
  StoreTiles([&](GridIndex tile) {
    const Eigen::Vector2d centre_m =
        kHalfTileM * Eigen::Vector2d(2 * tile.east + 1, 2 * tile.north + 1);
    return (centre_m - origin_m).lpNorm<Eigen::Infinity>() > kKeptM + kHalfTileM;
  });
}

void MapBuilder::NoteDisagreement(double disagreement_m) {
  totals_.disagreement_mm = std::lround(1e3 * std::min<double>(disagreement_m, kMaxDoubtM));
}

void MapBuilder::StoreTiles(const std::function<bool(GridIndex)>& is_due) {
  SumsFolder& stored = writer_.sums();
  for (auto tile = tiles_.begin(); tile != tiles_.end();) {
    auto& [index, sums] = *tile;
    if (!is_due(index)) {
      ++tile;
      continue;
    }
    if (stored.index().tiles.contains(index)) sums.Add(stored.Load(index));
    stored.Store(index, sums);
    tile = tiles_.erase(tile);
  }
}

void MapBuilder::Save(const Bookmark& bookmark) {
  if (totals_.points == 0) return;
  StoreTiles([](GridIndex /*tile*/) { return true; });
  writer_.sums().Save(*grid_, totals_, bookmark);
}

void MapBuilder::WriteTiles(const std::function<TileSums(GridIndex)>& sums_of,
                            const std::function<void(double)>& on_progress) {
  StoreTiles([](GridIndex /*tile*/) { return true; });
  const TileEntries& tiles = writer_.sums().index().tiles;
  double done = 0;
  for (const auto& [index, entry] : tiles) {
    writer_.AddLevels(index, sums_of(index).Levels());
    if (on_progress) on_progress(++done / tiles.size());
  }
}

void MapBuilder::Finish(const std::function<void(double)>& on_progress) {
  if (totals_.points == 0) {
    throw Error("no sweep has a point within range, so there is nothing to map");
  }
  WriteTiles([this](GridIndex tile) { return writer_.sums().Load(tile); }, on_progress);
  writer_.Commit(*grid_, totals_);
}

bool MapBuilder::FinishRemainder(const SumsFolder& whole,
                                 const std::function<void(double)>& on_progress) {
  const auto remainder = [&](GridIndex tile) {
    TileSums sums = whole.Load(tile);
    sums.Remove(writer_.sums().Load(tile));
    return sums;
  };
  WriteTiles(remainder, on_progress);
  if (writer_.empty()) return false;
  writer_.Commit(*grid_, {});
  return true;
}

}  // namespace wayfix
