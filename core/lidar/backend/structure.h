#pragma once

#include <cmath>

#include "core/map/sweep/surfel.h"

// The robust point-to-plane Gauss-Newton step in six degrees of freedom. The matcher's refinement,
// the odometry and the check of a loop closure all use it, on a CPU thread or in a CUDA block.

namespace wayfix {

/// A point belongs to the nearest surfel whose centre is within this.
constexpr float kSurfelReachM = 0.85F;

/// A point of the sweep and the surfel that it lies on.
struct SurfacePair {
  Float3 point_m;
  Surfel surfel;
  bool is_paired;
};

/// A direction on the level.
struct Bearing {
  float east = 1;
  float north = 0;
};

/// Sums over the pairs. The unknowns are a shift along x, y and z, and a small turn about each.
struct StructureSums {
  static constexpr int kUnknowns = 6;

  float information[kUnknowns * (kUnknowns + 1) / 2];  ///< The lower triangle, row by row.
  float gradient[kUnknowns];
  float paired;
  float upright;  ///< Of the paired points, those on upright surfels.
  float upright_fitting;
  /// The fitting points whose surfels face the least known direction, and the one across it.
  float facing_weakest;
  float facing_across;

  WAYFIX_HOST_DEVICE static constexpr int Index(int row, int column) {
    return row >= column ? row * (row + 1) / 2 + column : column * (column + 1) / 2 + row;
  }
  WAYFIX_HOST_DEVICE float At(int row, int column) const { return information[Index(row, column)]; }

  WAYFIX_HOST_DEVICE StructureSums operator+(const StructureSums& other) const {
    StructureSums sum = *this;
    for (int index = 0; index <= Index(kUnknowns - 1, kUnknowns - 1); ++index) {
      sum.information[index] += other.information[index];
    }
    for (int index = 0; index < kUnknowns; ++index) sum.gradient[index] += other.gradient[index];
    sum.paired += other.paired;
    sum.upright += other.upright;
    sum.upright_fitting += other.upright_fitting;
    sum.facing_weakest += other.facing_weakest;
    sum.facing_across += other.facing_across;
    return sum;
  }

  /// A residual of `jacobian` times the unknowns, less `wanted`.
  WAYFIX_HOST_DEVICE void AddRow(const float (&jacobian)[kUnknowns], float wanted, float weight) {
    WAYFIX_UNROLL
    for (int row = 0; row < kUnknowns; ++row) {
      const float weighted = weight * jacobian[row];
      gradient[row] += weighted * wanted;
      WAYFIX_UNROLL
      for (int column = 0; column <= row; ++column) {
        information[Index(row, column)] += weighted * jacobian[column];
      }
    }
  }

  /// `lever_m` is the point from the centre of the turn, and `miss_m` the same point from the
  /// surfel's centre. `slack_m` is how far off the pose may still be.
  WAYFIX_HOST_DEVICE void AddPair(Float3 lever_m, Float3 miss_m, const Surfel& surfel,
                                  float slack_m, Bearing weakest) {
    // A pole is seen from one side, and the map may have another.
    constexpr float kPoleSigmaM = 0.06F;
    constexpr float kNoiseM = 0.02F;
    constexpr float kRobustSigmas = 2.0F;
    constexpr float kFacingCosine = 0.7F;
    const float variance_m2 =
        Square(surfel.sigma_m) + Square(slack_m) + Square(surfel.is_pole ? kPoleSigmaM : kNoiseM);
    // A pole holds a point as two planes through it would.
    const Float3 side = Cross(surfel.axis, {-weakest.north, weakest.east, 0});
    const Float3 first = surfel.is_pole ? 1 / sqrtf(Dot(side, side) + 1e-6F) * side : surfel.axis;
    const Float3 second = Cross(surfel.axis, first);
    const float off_first_m = Dot(first, miss_m);
    const float off_second_m = surfel.is_pole ? Dot(second, miss_m) : 0;
    const float misfit =
        (Square(off_first_m) + Square(off_second_m)) / (Square(kRobustSigmas) * variance_m2);
    // Geman and McClure's weight.
    const float weight = 1 / (variance_m2 * Square(1 + misfit));
    const auto add_plane = [&](Float3 normal, float off_m) {
      const Float3 turn = Cross(lever_m, normal);
      AddRow({normal.x, normal.y, normal.z, turn.x, turn.y, turn.z}, -off_m, weight);
      if (misfit > 1) return;
      const float along = normal.x * weakest.east + normal.y * weakest.north;
      const float across = normal.y * weakest.east - normal.x * weakest.north;
      if (fabsf(along) > kFacingCosine) facing_weakest += 1;
      if (fabsf(across) > kFacingCosine) facing_across += 1;
    };
    add_plane(first, off_first_m);
    if (surfel.is_pole) add_plane(second, off_second_m);
    paired += 1;
    if (surfel.is_upright()) upright += 1;
    if (surfel.is_upright() && misfit <= 1) upright_fitting += 1;
  }

  /// The direction on the level that the sums say least about.
  WAYFIX_HOST_DEVICE Bearing Weakest() const {
    const float angle_rad = atan2f(-2 * At(1, 0), At(1, 1) - At(0, 0)) / 2;
    return {cosf(angle_rad), sinf(angle_rad)};
  }

  /// Noise in the normals of a tunnel's walls or of a field seems to tell the place along them. So
  /// a direction counts only if enough fitting points face it.
  WAYFIX_HOST_DEVICE bool Sees(float facing_points) const {
    constexpr float kMinPoints = 8;
    constexpr float kMinShare = 0.006F;
    return facing_points >= Greater(kMinPoints, kMinShare * paired);
  }

  /// Takes out what the sums claim of the directions that they do not see.
  WAYFIX_HOST_DEVICE void DropBlindDirections(Bearing weakest) {
    if (!Sees(facing_weakest)) Forget({weakest.east, weakest.north, 0, 0, 0, 0});
    if (!Sees(facing_across)) Forget({-weakest.north, weakest.east, 0, 0, 0, 0});
    if (!Sees(facing_weakest) && !Sees(facing_across)) Forget({0, 0, 0, 0, 0, 1});
  }

  /// Marginalizes a direction out.
  WAYFIX_HOST_DEVICE void Forget(const float (&direction)[kUnknowns]) {
    float column[kUnknowns] = {};
    float along = 0;
    float pull = 0;
    WAYFIX_UNROLL
    for (int row = 0; row < kUnknowns; ++row) {
      WAYFIX_UNROLL
      for (int other = 0; other < kUnknowns; ++other) {
        column[row] += At(row, other) * direction[other];
      }
      along += direction[row] * column[row];
      pull += direction[row] * gradient[row];
    }
    if (along > 0) AddRow(column, pull, -1 / along);
  }

  /// The least-squares solution, by LDL^T. An unknown that nothing shows stays at zero.
  WAYFIX_HOST_DEVICE void Solve(float (&solution)[kUnknowns]) const {
    constexpr float kDamping = 1e-5F;
    StructureSums factors = *this;
    float inverse_pivots[kUnknowns] = {};
    WAYFIX_UNROLL
    for (int pivot = 0; pivot < kUnknowns; ++pivot) {
      inverse_pivots[pivot] =
          1 / (Greater(factors.At(pivot, pivot), 0.0F) + kDamping * fabsf(At(pivot, pivot)) + 1);
      WAYFIX_UNROLL
      for (int row = pivot + 1; row < kUnknowns; ++row) {
        const float share = factors.At(row, pivot) * inverse_pivots[pivot];
        factors.gradient[row] -= share * factors.gradient[pivot];
        WAYFIX_UNROLL
        for (int column = pivot + 1; column <= row; ++column) {
          factors.information[Index(row, column)] -= share * factors.At(column, pivot);
        }
      }
    }
    WAYFIX_UNROLL
    for (int row = kUnknowns - 1; row >= 0; --row) {
      solution[row] = factors.gradient[row];
      WAYFIX_UNROLL
      for (int later = row + 1; later < kUnknowns; ++later) {
        solution[row] -= factors.At(later, row) * solution[later];
      }
      solution[row] *= inverse_pivots[row];
    }
  }
};

}  // namespace wayfix
