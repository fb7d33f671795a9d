#include "core/mapping/view_sums.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/map/placement.h"
#include "core/map/sweep/host_device.h"

namespace wayfix {
namespace {

/// Of `count` values with about this mean and standard deviation.
ViewSums::Powers PowersOf(uint64_t count, double mean, double sigma) {
  const ViewSums::Powers centred{0, static_cast<uint64_t>(std::llround(count * Square(sigma)))};
  return centred.Shifted(count, std::llrint(mean));
}

/// Points on a surfel, all over its voxel and beyond.
std::vector<Float3> PointsLike(const Surfel& surfel) {
  constexpr int kReach = 4;
  constexpr float kStepM = 0.2F;
  const Eigen::Vector3d axis = ToEigen(surfel.axis);
  const Float3 first = surfel.is_pole ? surfel.axis : ToFloat3(axis.unitOrthogonal());
  const Float3 second = Cross(surfel.axis, first);
  std::vector<Float3> points_m;
  for (int along = -kReach; along <= kReach; ++along) {
    for (int across = -kReach; across <= kReach; ++across) {
      points_m.push_back(surfel.centre_m + kStepM * along * first + kStepM * across * second);
    }
  }
  return points_m;
}

}  // namespace

ViewSums::Powers ViewSums::Powers::Shifted(uint64_t count, int64_t shift) const {
  const auto step = static_cast<uint64_t>(shift);
  return {sum + count * step, sum_of_squares + step * (2 * sum + count * step)};
}

int64_t ViewSums::Powers::WholeMean(uint64_t count) const {
  return static_cast<int64_t>(sum) / static_cast<int64_t>(count);
}

double ViewSums::Powers::Mean(uint64_t count) const {
  return static_cast<double>(static_cast<int64_t>(sum)) / count;
}

/// The squares are first moved to be about the mean, so that a high altitude costs no precision.
double ViewSums::Powers::Sigma(uint64_t count) const {
  const Powers centred = Shifted(count, -WholeMean(count));
  const double mean_square = static_cast<double>(centred.sum_of_squares) / count;
  return std::sqrt(std::max(0.0, mean_square - Square(centred.Mean(count))));
}

void ViewSums::Moments::Add(const Moments& other, uint64_t factor) {
  count += factor * other.count;
  intensity.sum += factor * other.intensity.sum;
  intensity.sum_of_squares += factor * other.intensity.sum_of_squares;
  altitude_mm.sum += factor * other.altitude_mm.sum;
  altitude_mm.sum_of_squares += factor * other.altitude_mm.sum_of_squares;
}

ViewSums::ViewSums(const Tile& tile) {
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Cell& cell = tile.cells[offset];
    if (cell.count == 0) continue;
    const auto add = [&](bool is_ground, uint64_t count, double altitude_m, double sigma_m) {
      Filled(2 * offset + (is_ground ? 0 : 1)) = {
          count,
          PowersOf(count, kIntensitySteps * cell.intensity, kIntensitySteps * cell.intensity_sigma),
          PowersOf(count, 1e3 * altitude_m, 1e3 * sigma_m)};
    };
    if (!cell.has_ground() || cell.ground_m == cell.altitude_m) {
      add(cell.has_ground(), cell.count, cell.altitude_m, cell.altitude_sigma_m);
      continue;
    }
    const uint64_t half = (cell.count + 1) / 2;
    add(true, half, cell.ground_m, 0);
    add(false, half, 2.0 * cell.altitude_m - cell.ground_m, 0);
  }
  for (const Surfel& surfel : tile.surfels) {
    for (const Float3 point_m : PointsLike(surfel)) {
      // A point in the next voxel would spoil that one's shape.
      if (std::floor(point_m.x) != std::floor(surfel.centre_m.x) ||
          std::floor(point_m.y) != std::floor(surfel.centre_m.y) ||
          std::floor(point_m.z) != std::floor(surfel.centre_m.z) ||
          std::abs(point_m.z) >= -kLowestVoxel) {
        continue;
      }
      AddToVoxel(point_m.x, point_m.y, point_m.z, !surfel.is_upright());
    }
  }
  uint64_t points = 0;
  for (const Cell& cell : tile.cells) points += cell.count;
  AddDoubt(points, tile.level.doubt);
}

ViewSums::Moments& ViewSums::Filled(int slot) {
  std::vector<uint32_t>& page = places_[slot / kSlotsPerPage];
  if (page.empty()) page.resize(kSlotsPerPage);
  uint32_t& place = page[slot % kSlotsPerPage];
  if (place == 0) {
    place = moments_.size();
    moments_.emplace_back();
  }
  return moments_[place];
}

void ViewSums::AddToVoxel(double east_m, double north_m, double altitude_m, bool is_ground) {
  const int column = std::clamp(static_cast<int>(east_m), 0, Tile::kSideVoxels - 1);
  const int row = std::clamp(static_cast<int>(north_m), 0, Tile::kSideVoxels - 1);
  const double floor_m = std::floor(altitude_m);
  const auto height = static_cast<uint32_t>(floor_m - kLowestVoxel);
  voxels_[(row * Tile::kSideVoxels + column) << kColumnShift | height << 1 | (is_ground ? 1 : 0)]
      .Add({static_cast<float>(east_m - column), static_cast<float>(north_m - row),
            static_cast<float>(altitude_m - floor_m)});
}

void ViewSums::AddDoubt(uint64_t points, const MapDoubt& doubt) {
  doubt_sums_[0] += points;
  doubt_sums_[1] += points * std::lround(1e3 * Bounded(doubt.blur_m, 0.0F, kMaxDoubtM));
  doubt_sums_[2] += points * std::lround(1e3 * Bounded(doubt.earth_m, 0.0F, kMaxDoubtM));
}

void ViewSums::Add(int offset, float intensity, double altitude_m, bool is_ground) {
  Filled(2 * offset + (is_ground ? 0 : 1))
      .Add({1, Powers().Shifted(1, std::llrint(intensity * kIntensitySteps)),
            Powers().Shifted(1, std::llrint(altitude_m * 1000))});
}

void ViewSums::Combine(const ViewSums& other, uint64_t factor) {
  for (int slot = 0; slot < kSlots; ++slot) {
    if (other.PlaceOf(slot) != 0) Filled(slot).Add(other.At(slot), factor);
  }
  for (int patch = 0; patch < kPatches; ++patch) {
    votes_[patch].clear += factor * other.votes_[patch].clear;
    votes_[patch].blocked += factor * other.votes_[patch].blocked;
  }
  for (const auto& [key, sums] : other.voxels_) voxels_[key].Add(sums, factor);
  for (size_t index = 0; index < doubt_sums_.size(); ++index) {
    doubt_sums_[index] += factor * other.doubt_sums_[index];
  }
}

void ViewSums::Clear(const std::vector<bool>& chosen) {
  uint64_t before = 0;
  uint64_t after = 0;
  for (int slot = 0; slot < kSlots; ++slot) {
    before += At(slot).count;
    if (chosen[Tile::Patch(slot / 2, kCellsPerVoxel)]) {
      if (PlaceOf(slot) != 0) Filled(slot) = {};
      votes_[Tile::Patch(slot / 2, SightLines::kPatchCells)] = {};
    }
    after += At(slot).count;
  }
  std::erase_if(voxels_, [&](const auto& voxel) { return chosen[voxel.first >> kColumnShift]; });
  if (after == before) return;
  for (uint64_t& sum : doubt_sums_) sum = static_cast<uint64_t>(1.0L * sum * after / before);
}

bool ViewSums::empty() const {
  return std::ranges::all_of(moments_, [](const Moments& slot) { return slot.count == 0; }) &&
         std::ranges::all_of(voxels_, [](const auto& voxel) { return voxel.second.count() == 0; });
}

std::vector<ViewSums::Ground> ViewSums::Grounds() const {
  std::vector<Ground> grounds(Square(Tile::kSideVoxels));
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Moments& points = At(2 * offset);
    if (points.count == 0) continue;
    Ground& ground = grounds[Tile::Patch(offset, kCellsPerVoxel)];
    const double altitude_m = 1e-3 * points.altitude_mm.Mean(points.count);
    ground.altitude_m += (altitude_m - ground.altitude_m) / ++ground.cells;
  }
  return grounds;
}

bool ViewSums::HeldOnlyTraffic(int offset) const {
  const Votes& votes = votes_[Tile::Patch(offset, SightLines::kPatchCells)];
  return votes.blocked > 0 && votes.clear > votes.blocked;
}

std::vector<Surfel> ViewSums::FitSurfels() const {
  constexpr double kTallestTrafficM = 4.2;
  const std::vector<Ground> grounds = Grounds();
  const auto is_traffic = [&](int column, const Surfel& surfel) {
    const int offset = Tile::Offset(CellAt(surfel.centre_m.x, surfel.centre_m.y));
    const double over_ground_m = surfel.centre_m.z - grounds[column].altitude_m;
    // Votes are on what stands on the ground, and a ceiling does not.
    const bool is_overhead = !surfel.is_upright() && over_ground_m > 2;
    return HeldOnlyTraffic(offset) &&
           (grounds[column].cells == 0 || (over_ground_m < kTallestTrafficM && !is_overhead));
  };
  std::vector<Surfel> surfels;
  for (const auto& [key, sums] : std::map(voxels_.begin(), voxels_.end())) {
    std::optional<Surfel> surfel = sums.Fit();
    if (!surfel) continue;
    const int column = static_cast<int>(key >> kColumnShift);
    const int row = column / Tile::kSideVoxels;
    const int height = static_cast<int>(key % (1 << kColumnShift) / 2) + kLowestVoxel;
    surfel->centre_m =
        surfel->centre_m + Float3{1.0F * (column % Tile::kSideVoxels), 1.0F * row, 1.0F * height};
    const bool is_ground = key % 2 == 1;
    if (is_ground ? !surfel->is_upright() : !is_traffic(column, *surfel)) {
      surfels.push_back(*surfel);
    }
  }
  return surfels;
}

void ViewSums::Vote(int offset, bool blocked, uint32_t weight) {
  Votes& votes = votes_[Tile::Patch(offset, SightLines::kPatchCells)];
  (blocked ? votes.blocked : votes.clear) += weight;
}

Tile ViewSums::Statistics() const {
  const auto to_byte = [](double steps) {
    return static_cast<uint8_t>(std::lround(std::min(steps / kIntensitySteps, 255.0)));
  };
  Tile tile;
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Moments& ground = At(2 * offset);
    Moments all = ground;
    if (!HeldOnlyTraffic(offset)) all.Add(At(2 * offset + 1));
    if (all.count == 0) continue;
    Cell& cell = tile.cells[offset];
    cell = {.count = static_cast<uint16_t>(std::min<uint64_t>(all.count, UINT16_MAX)),
            .intensity = to_byte(all.intensity.Mean(all.count)),
            .intensity_sigma = to_byte(all.intensity.Sigma(all.count)),
            .altitude_m = static_cast<float>(1e-3 * all.altitude_mm.Mean(all.count)),
            .altitude_sigma_m = static_cast<float>(1e-3 * all.altitude_mm.Sigma(all.count))};
    if (ground.count > 0) {
      cell.ground_m = static_cast<float>(1e-3 * ground.altitude_mm.Mean(ground.count));
    }
  }
  tile.surfels = FitSurfels();
  const auto mean_m = [this](uint64_t sum_mm) {
    return std::min(std::round(sum_mm / std::max(1.0F, 1.0F * doubt_sums_[0])) / 1e3F, kMaxDoubtM);
  };
  tile.level.doubt = {mean_m(doubt_sums_[1]), mean_m(doubt_sums_[2])};
  return tile;
}

}  // namespace wayfix
