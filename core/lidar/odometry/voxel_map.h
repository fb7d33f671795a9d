#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "core/map/voxel_sums.h"

namespace wayfix {

/// Structure in memory: the surfels of points within 1000 km of a frame's origin. A voxel is fitted
/// when it is asked for, so even reading is for one thread at a time.
class VoxelMap {
 public:
  VoxelMap() = default;
  VoxelMap(const VoxelMap& other) : voxels_(other.voxels_) { Reindex(); }
  VoxelMap(VoxelMap&&) noexcept = default;
  VoxelMap& operator=(VoxelMap&&) noexcept = default;

  void Add(const Eigen::Vector3d& point_m);
  /// Takes a finished surfel, whose centre counts from `from_m`. Of two in a voxel an upright one
  /// stays.
  void Put(const Surfel& surfel, const Eigen::Vector3d& from_m);

  /// The surfel that a point belongs to, with its centre counted from that point.
  std::optional<Surfel> Nearest(const Eigen::Vector3d& point_m);

  /// All of them, in the order in which their voxels were first filled.
  std::vector<Surfel> Surfels();

  void KeepNear(const Eigen::Vector3d& centre_m, double radius_m);
  bool empty() const { return voxels_.empty(); }

  /// It keeps what Add() gave, and not what Put() did.
  template <typename Archive>
  void Serialize(Archive& archive) {
    uint64_t count = voxels_.size();
    archive(count);
    voxels_.resize(count);
    for (Voxel& voxel : voxels_) archive(voxel.key, voxel.sums.sums);
    Reindex();
  }

 private:
  struct Voxel {
    uint64_t key = 0;
    VoxelSums sums;
    /// Its centre counts from the voxel's lowest corner.
    std::optional<Surfel> surfel;
    uint64_t fitted_points = 0;

    const std::optional<Surfel>& Fitted();
  };

  struct Slot {
    uint64_t key = 0;
    Voxel* voxel = nullptr;
  };

  /// The slot that holds a key, or the empty one where it belongs.
  Slot& SlotOf(uint64_t key);
  Voxel& Filled(uint64_t key);
  void Reindex();

  std::deque<Voxel> voxels_;
  /// An open hash table, at most half full. Filling voxels is most of a survey's work, and
  /// std::unordered_map is much slower at it.
  std::vector<Slot> slots_ = std::vector<Slot>(2);
};

}  // namespace wayfix
