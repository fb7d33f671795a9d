#include "core/mapping/cloud_builder.h"

#include <cerrno>
#include <cmath>
#include <fstream>

#include "core/base/output_path.h"
#include "core/base/quantile.h"
#include "core/lidar/odometry/voxel_map.h"
#include "core/mapping/ground.h"

namespace wayfix {
namespace {

constexpr float kHalfTileM = Tile::kSideVoxels * kVoxelSizeM / 2;
constexpr float kTileMarginM = 4;

bool IsInTile(Float3 place_m) {
  return place_m.x >= -kHalfTileM && place_m.x < kHalfTileM && place_m.y >= -kHalfTileM &&
         place_m.y < kHalfTileM;
}

int OffsetInTile(Float3 place_m) {
  return Tile::Offset(CellAt(1.0 * place_m.x + kHalfTileM, 1.0 * place_m.y + kHalfTileM));
}

/// Strays from under the road form none.
std::vector<bool> OnLevelSurfaces(const std::vector<LocalPoint>& points, float tolerance_m) {
  constexpr float kLevelCosine = 0.95F;
  VoxelMap structure;
  for (const LocalPoint& point : points) structure.Add(ToEigen(point.position_m));
  std::vector<bool> is_level(points.size());
  for (size_t index = 0; index < points.size(); ++index) {
    const std::optional<Surfel> surfel = structure.Nearest(ToEigen(points[index].position_m));
    is_level[index] = surfel && !surfel->is_pole && std::abs(surfel->axis.z) > kLevelCosine &&
                      std::abs(Dot(surfel->axis, surfel->centre_m)) < tolerance_m / 2;
  }
  return is_level;
}

/// How far apart the points on the ground are, where they are close. A SLAM thins its cloud so.
float SpacingOf(const std::vector<LocalPoint>& points, const std::vector<float>& heights_m,
                float tolerance_m) {
  constexpr double kDenseShare = 0.8;
  constexpr float kWidestM = 0.6F;
  std::vector<int> counts(Square(Tile::kSideVoxels));
  for (size_t index = 0; index < points.size(); ++index) {
    if (!IsInTile(points[index].position_m) || std::abs(heights_m[index]) > tolerance_m) continue;
    ++counts[Tile::Patch(OffsetInTile(points[index].position_m), Tile::kSide / Tile::kSideVoxels)];
  }
  std::erase(counts, 0);
  return counts.empty() ? 0
                        : std::min(kWidestM, 1 / std::sqrt(1.0F * Quantile(counts, kDenseShare)));
}

/// A point on the ground stands for all the cells between it and its neighbours.
void SpreadGround(const LocalPoint& point, float spacing_m, ViewSums& view) {
  const int reach = static_cast<int>(std::lround(0.6F * spacing_m * kCellsPerM - 0.2F));
  for (int north = -reach; north <= reach; ++north) {
    for (int east = -reach; east <= reach; ++east) {
      const Float3 place_m = point.position_m + kCellSizeM * Float3{1.0F * east, 1.0F * north, 0};
      if (IsInTile(place_m)) view.Add(OffsetInTile(place_m), point.intensity, place_m.z, true);
    }
  }
}

TileSums SumCloudTile(const std::vector<LocalPoint>& points, const GroundOptions& ground,
                      const MapDoubt& doubt) {
  // As a sweep is cut off, with an IMU about a metre over the road.
  constexpr float kImageHeightM = 3.4F;
  constexpr float kLowestCeilingM = 2;
  const auto tolerance_m = static_cast<float>(ground.tolerance_m);
  const Deskew level{.body_up = {0, 0, 1}, .max_range_m = kHalfTileM + kTileMarginM + 1};
  const std::vector<bool> is_level = OnLevelSurfaces(points, tolerance_m);
  const std::vector<float> heights_m = HeightsOverGround(points, level, ground, &is_level);
  const float spacing_m = SpacingOf(points, heights_m, tolerance_m);
  std::vector<float> grounds_m;
  for (size_t index = 0; index < points.size(); ++index) {
    if (std::abs(heights_m[index]) <= tolerance_m) grounds_m.push_back(points[index].position_m.z);
  }
  TileSums sums;
  ViewSums& view =
      sums.SeenFrom(grounds_m.empty() ? points.front().position_m.z : MedianOf(grounds_m) + 1);
  for (size_t index = 0; index < points.size(); ++index) {
    const Float3 place_m = points[index].position_m;
    const bool is_ground = std::abs(heights_m[index]) <= tolerance_m;
    if (is_ground) SpreadGround(points[index], spacing_m, view);
    if (!IsInTile(place_m)) continue;
    view.AddToVoxel(1.0 * place_m.x + kHalfTileM, 1.0 * place_m.y + kHalfTileM, place_m.z,
                    is_ground);
    const bool is_low = heights_m[index] > 0 &&
                        heights_m[index] <= (is_level[index] ? kLowestCeilingM : kImageHeightM);
    if (!is_ground && is_low)
      view.Add(OffsetInTile(place_m), points[index].intensity, place_m.z, false);
  }
  // Thinning moves a point within its cube.
  constexpr float kBlurPerSpacing = 0.15F;
  view.AddDoubt(points.size(),
                {std::hypot(doubt.blur_m, kBlurPerSpacing * spacing_m), doubt.earth_m});
  return sums;
}

}  // namespace

void CloudBuilder::Add(const Eigen::Vector3d& point_m, float intensity) {
  constexpr uint64_t kMostWaiting = 1'000'000;
  const auto tile_at = [&](double shift_m) {
    return Tile::Holding(CellAt(point_m.x() + shift_m, point_m.y() + shift_m));
  };
  const GridIndex low = tile_at(-kTileMarginM);
  const GridIndex high = tile_at(kTileMarginM);
  for (int north = low.north; north <= high.north; ++north) {
    for (int east = low.east; east <= high.east; ++east) {
      waiting_[{east, north}].push_back(
          {ToFloat3(point_m - kHalfTileM * Eigen::Vector3d(2 * east + 1, 2 * north + 1, 0)),
           intensity});
    }
  }
  tiles_.insert(tile_at(0));
  if (++points_ % kMostWaiting == 0) Spill();
}

std::filesystem::path CloudBuilder::FileOf(GridIndex tile) const {
  return writer_.scratch() / fmt::format("{}_{}.points", tile.east, tile.north);
}

void CloudBuilder::Spill() {
  for (const auto& [tile, points] : waiting_) {
    std::ofstream file(FileOf(tile), std::ios::binary | std::ios::app);
    file.write(reinterpret_cast<const char*>(points.data()),
               static_cast<std::streamsize>(points.size() * sizeof(Point)));
    if (!file.flush()) throw CannotWrite(FileOf(tile), {errno, std::generic_category()});
  }
  waiting_.clear();
}

/// Of a very dense cloud it takes an even share.
std::vector<LocalPoint> CloudBuilder::Load(GridIndex tile) const {
  constexpr size_t kMostPoints = 3'000'000;
  const size_t stride = 1 + std::filesystem::file_size(FileOf(tile)) / sizeof(Point) / kMostPoints;
  std::ifstream file = OpenInput(FileOf(tile));
  std::vector<LocalPoint> points;
  Point point{};
  for (size_t index = 0; file.read(reinterpret_cast<char*>(&point), sizeof point); ++index) {
    if (index % stride == 0) points.push_back({LocalPoint::kKept, point.place_m, point.intensity});
  }
  return points;
}

void CloudBuilder::Finish(const Grid& grid, const MapDoubt& doubt,
                          const std::function<void(double)>& on_progress) {
  if (points_ == 0) throw Error("the cloud has no finite point, so there is nothing to map");
  Spill();
  double done = 0;
  for (const GridIndex tile : tiles_) {
    const TileSums sums = SumCloudTile(Load(tile), ground_, doubt);
    writer_.sums().Store(tile, sums);
    writer_.AddLevels(tile, sums.Levels());
    on_progress(++done / tiles_.size());
  }
  writer_.Commit(grid, {.points = points_});
}

}  // namespace wayfix
