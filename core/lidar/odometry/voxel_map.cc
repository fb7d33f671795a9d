#include "core/lidar/odometry/voxel_map.h"

#include <algorithm>
#include <bit>

#include "core/lidar/backend/structure.h"
#include "core/map/placement.h"

namespace wayfix {
namespace {

static_assert(kVoxelSizeM == 1);
constexpr int kAxisBits = 21;
constexpr int64_t kAxisMiddle = int64_t{1} << (kAxisBits - 1);
constexpr uint64_t kAxisMask = (uint64_t{1} << kAxisBits) - 1;

Eigen::Vector3d CornerUnder(const Eigen::Vector3d& point_m) { return point_m.array().floor(); }

uint64_t KeyOf(const Eigen::Vector3d& corner_m) {
  uint64_t key = 0;
  for (const double length_m : corner_m) {
    const auto steps =
        static_cast<int64_t>(Bounded<double>(length_m, -kAxisMiddle, kAxisMiddle - 2));
    key = key << kAxisBits | static_cast<uint64_t>(steps + kAxisMiddle);
  }
  return key;
}

Eigen::Vector3d CornerOf(uint64_t key) {
  return Eigen::Vector3d(key >> 2 * kAxisBits, key >> kAxisBits & kAxisMask, key & kAxisMask)
             .array() -
         kAxisMiddle;
}

}  // namespace

const std::optional<Surfel>& VoxelMap::Voxel::Fitted() {
  if (fitted_points != sums.count()) surfel = sums.Fit();
  fitted_points = sums.count();
  return surfel;
}

VoxelMap::Slot& VoxelMap::SlotOf(uint64_t key) {
  constexpr uint64_t kGoldenShare = 0x9E3779B97F4A7C15;
  size_t place = key * kGoldenShare >> (64 - std::countr_zero(slots_.size()));
  while (slots_[place].voxel != nullptr && slots_[place].key != key)
    place = (place + 1) & (slots_.size() - 1);
  return slots_[place];
}

VoxelMap::Voxel& VoxelMap::Filled(uint64_t key) {
  Slot& slot = SlotOf(key);
  if (slot.voxel != nullptr) return *slot.voxel;
  slot = {key, &voxels_.emplace_back(Voxel{.key = key})};
  if (2 * voxels_.size() > slots_.size()) Reindex();
  return voxels_.back();
}

void VoxelMap::Reindex() {
  slots_.assign(std::bit_ceil(4 * voxels_.size() + 2), {});
  for (Voxel& voxel : voxels_) SlotOf(voxel.key) = {voxel.key, &voxel};
}

void VoxelMap::Add(const Eigen::Vector3d& point_m) {
  const Eigen::Vector3d corner_m = CornerUnder(point_m);
  Filled(KeyOf(corner_m)).sums.Add(ToFloat3(point_m - corner_m));
}

void VoxelMap::Put(const Surfel& surfel, const Eigen::Vector3d& from_m) {
  const Eigen::Vector3d centre_m = from_m + ToEigen(surfel.centre_m);
  const Eigen::Vector3d corner_m = CornerUnder(centre_m);
  std::optional<Surfel>& held = Filled(KeyOf(corner_m)).surfel;
  if (held && held->is_upright()) return;
  held = surfel;
  held->centre_m = ToFloat3(centre_m - corner_m);
}

std::optional<Surfel> VoxelMap::Nearest(const Eigen::Vector3d& point_m) {
  const Eigen::Vector3d lowest_m = CornerUnder(point_m.array() - 0.5);
  const uint64_t lowest_key = KeyOf(lowest_m);
  const Float3 to_lowest_m = ToFloat3(lowest_m - point_m);
  std::optional<Surfel> nearest;
  float nearest_m2 = Square(kSurfelReachM);
  for (uint64_t neighbour = 0; neighbour < 8; ++neighbour) {
    const uint64_t x = neighbour >> 2;
    const uint64_t y = neighbour >> 1 & 1;
    const uint64_t z = neighbour & 1;
    Voxel* const voxel = SlotOf(lowest_key + (x << 2 * kAxisBits) + (y << kAxisBits) + z).voxel;
    if (voxel == nullptr) continue;
    const std::optional<Surfel>& surfel = voxel->Fitted();
    if (!surfel) continue;
    const Float3 to_centre_m =
        to_lowest_m + Float3{1.0F * x, 1.0F * y, 1.0F * z} + surfel->centre_m;
    if (Dot(to_centre_m, to_centre_m) >= nearest_m2) continue;
    nearest_m2 = Dot(to_centre_m, to_centre_m);
    nearest = surfel;
    nearest->centre_m = to_centre_m;
  }
  return nearest;
}

std::vector<Surfel> VoxelMap::Surfels() {
  std::vector<Surfel> surfels;
  for (Voxel& voxel : voxels_) {
    std::optional<Surfel> surfel = voxel.Fitted();
    if (!surfel) continue;
    surfel->centre_m = surfel->centre_m + ToFloat3(CornerOf(voxel.key));
    surfels.push_back(*surfel);
  }
  return surfels;
}

void VoxelMap::KeepNear(const Eigen::Vector3d& centre_m, double radius_m) {
  std::erase_if(voxels_, [&](const Voxel& voxel) {
    return (CornerOf(voxel.key) - centre_m).squaredNorm() > Square(radius_m);
  });
  Reindex();
}

}  // namespace wayfix
