#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/map/sweep/surfel.h"

namespace wayfix {

/// The first and second moments of the points in one voxel. They are integers, so the order of the
/// points changes nothing, and points can be taken out again.
struct VoxelSums {
  /// Places count in this many steps from the voxel's lowest corner to its highest.
  static constexpr int kSteps = 1024;

  /// Of 1; of x, y and z; and of xx, xy, xz, yy, yz and zz. Modulo 2^64.
  std::array<uint64_t, 10> sums = {};

  uint64_t count() const { return sums[0]; }

  /// `within` runs from 0 to 1 along each edge.
  void Add(Float3 within) {
    const auto steps = [](float share) {
      return static_cast<uint64_t>(Bounded(static_cast<int>(share * kSteps), 0, kSteps - 1));
    };
    const uint64_t x = steps(within.x);
    const uint64_t y = steps(within.y);
    const uint64_t z = steps(within.z);
    Add({{1, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z}}, 1);
  }

  void Add(const VoxelSums& other, uint64_t factor) {
    for (size_t index = 0; index < sums.size(); ++index) sums[index] += factor * other.sums[index];
  }

  /// With its centre from the voxel's lowest corner. Nothing if the points are too few, or form
  /// neither a plane nor a pole: a bush, a corner, or one ring of a sweep.
  std::optional<Surfel> Fit() const;
};

}  // namespace wayfix
