#pragma once

#include <Eigen/Geometry>
#include <span>

#include "core/lidar/odometry/voxel_map.h"

namespace wayfix {

/// Over a shift, then a small turn about the body's origin, both in the axes of the outer frame.
using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// The shift and the turn that lead from one pose to another.
Vector6d StepBetween(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to);
Eigen::Isometry3d Stepped(const Eigen::Isometry3d& pose, const Vector6d& step);

struct FitPrior {
  Eigen::Isometry3d pose;
  Matrix6d information = Matrix6d::Zero();
};

struct SurfaceFit {
  Eigen::Isometry3d pose;
  /// What the points alone say of it.
  Matrix6d information = Matrix6d::Zero();
  /// Projects onto the directions that they say nothing of.
  Eigen::Matrix3d blind = Eigen::Matrix3d::Identity();
  int paired = 0;
  /// Of the paired points, those on upright surfels, and those of them that fit.
  int upright = 0;
  int upright_fitting = 0;
  /// The fitting points that hold the level direction which is held least.
  int support = 0;

  double fitting_share() const { return upright_fitting / std::max(1.0, 1.0 * upright); }
};

/// Moves points from `start`, which may be half a metre off, onto the surfels of `map`. The map's z
/// must point roughly up.
SurfaceFit FitToSurfaces(std::span<const Float3> points_m, VoxelMap& map,
                         const Eigen::Isometry3d& start, const FitPrior& prior);

}  // namespace wayfix
