#include "core/mapping/cloud_levelling.h"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "core/geo/angle.h"
#include "core/lidar/odometry/voxel_map.h"
#include "core/map/placement.h"

namespace wayfix {
namespace {

/// One round of reweighted least squares. A surface counts if it is within about `reach_rad` of
/// being upright or level.
Eigen::Vector3d Sharpened(const std::vector<Surfel>& surfels, const Eigen::Vector3d& up,
                          double reach_rad, double ground_weight) {
  constexpr double kSmoothM = 0.03;
  Eigen::Matrix3d misfit = Eigen::Matrix3d::Zero();
  for (const Surfel& surfel : surfels) {
    const Eigen::Vector3d axis = ToEigen(surfel.axis);
    const double rise = Square(axis.dot(up));
    const bool is_wall = !surfel.is_pole && rise < 0.5;
    const double weight = 1 / (Square(1 + (is_wall ? rise : 1 - rise) / Square(reach_rad)) *
                               (1 + Square(surfel.sigma_m / kSmoothM)));
    misfit += (is_wall ? weight : -weight * (surfel.is_pole ? 1 : ground_weight)) * axis *
              axis.transpose();
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  const Eigen::Vector3d best = axes.computeDirect(misfit).eigenvectors().col(0);
  return best.dot(up) < 0 ? -best : best;
}

}  // namespace

void CloudLeveller::Add(const Eigen::Vector3d& point_m) {
  constexpr size_t kMostKept = 2'000'000;
  constexpr double kBlockM = 4;
  if (!first_m_) first_m_ = point_m;
  const Eigen::Vector3d from_first_m = point_m - *first_m_;
  uint32_t rank = 0;
  for (const double length_m : from_first_m) {
    rank = (rank + static_cast<uint32_t>(std::llrint(length_m / kBlockM)) + 1) * 0x9E3779B1;
    rank ^= rank >> 15;
  }
  if (rank >= max_rank_) return;
  kept_.push_back({from_first_m.cast<float>(), rank});
  if (kept_.size() < kMostKept) return;
  max_rank_ /= 2;
  std::erase_if(kept_, [this](const Kept& point) { return point.rank >= max_rank_; });
}

std::optional<Eigen::Vector3d> CloudLeveller::Up() const {
  constexpr size_t kLeastSurfels = 50;
  constexpr double kGroundWeight = 0.02;
  VoxelMap structure;
  for (const Kept& point : kept_) structure.Add(point.point_m.cast<double>());
  const std::vector<Surfel> surfels = structure.Surfels();
  if (surfels.size() < kLeastSurfels) return std::nullopt;
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  for (const double reach_deg : {45, 30, 20, 10, 5})
    up = Sharpened(surfels, up, Radians(reach_deg), 1);
  for (const double reach_deg : {8, 6, 4, 4, 4})
    up = Sharpened(surfels, up, Radians(reach_deg), kGroundWeight);
  return up;
}

}  // namespace wayfix
