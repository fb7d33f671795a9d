#include "core/map/voxel_sums.h"

#include <Eigen/Eigenvalues>

#include "core/map/placement.h"

namespace wayfix {

std::optional<Surfel> VoxelSums::Fit() const {
  constexpr uint64_t kMinPoints = 6;
  // Standard deviations along the axes of the points' spread, and their ratios.
  constexpr double kMinPlaneWidthM = 0.07;
  constexpr double kMaxPlaneThickness = 0.5;
  constexpr double kMinPoleLengthM = 0.18;
  constexpr double kMaxPoleWidth = 0.4;
  constexpr double kMinPoleRise = 0.9;
  if (count() < kMinPoints) return std::nullopt;

  const auto mean = [this](int index) { return static_cast<double>(sums[index]) / count(); };
  const Eigen::Vector3d centre(mean(1), mean(2), mean(3));
  Eigen::Matrix3d spread;
  spread << mean(4), mean(5), mean(6), mean(5), mean(7), mean(8), mean(6), mean(8), mean(9);
  spread -= centre * centre.transpose();
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(spread);
  constexpr double kStepM = kVoxelSizeM / kSteps;
  const Eigen::Vector3d sigmas_m = kStepM * axes.eigenvalues().cwiseMax(0).cwiseSqrt();

  const bool is_pole = sigmas_m[2] > kMinPoleLengthM && sigmas_m[1] < kMaxPoleWidth * sigmas_m[2] &&
                       std::abs(axes.eigenvectors()(2, 2)) > kMinPoleRise;
  const bool is_plane =
      sigmas_m[1] > kMinPlaneWidthM && sigmas_m[0] < kMaxPlaneThickness * sigmas_m[1];
  if (!is_plane && !is_pole) return std::nullopt;
  const int axis = is_plane ? 0 : 2;
  // A plane through few points passes closer to them than the surface does.
  const double freedom = std::sqrt(count() / (count() - 3.0));
  return Surfel{ToFloat3(kStepM * (centre.array() + 0.5)), ToFloat3(axes.eigenvectors().col(axis)),
                static_cast<float>(freedom * sigmas_m[is_plane ? 0 : 1]), !is_plane};
}

}  // namespace wayfix
