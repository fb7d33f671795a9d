#include "core/map/placement.h"

#include <cmath>

namespace wayfix {
namespace {

Float3 ToFloat3(const Eigen::Vector3d& vector) {
  if (!vector.allFinite()) throw Error("a sweep's pose, motion or mounting is not finite");
  return {static_cast<float>(vector.x()), static_cast<float>(vector.y()),
          static_cast<float>(vector.z())};
}

}  // namespace

Placement PlaceSweep(const Motion& motion, const LidarRig& rig, const Grid& grid,
                     const PointOptions& options) {
  const GridPlace origin = grid.Project(motion.pose.position);
  const Eigen::Matrix3d grid_from_enu = origin.GridFromEnu();
  const Eigen::Matrix3d grid_from_body = grid_from_enu * motion.pose.q_enu_body.toRotationMatrix();
  const Eigen::Matrix3d grid_from_lidar = grid_from_body * rig.T_body_lidar.linear();
  const double moving = options.deskew ? 1 : 0;
  return {
      origin,
      {.x_axis = ToFloat3(grid_from_lidar.col(0)),
       .y_axis = ToFloat3(grid_from_lidar.col(1)),
       .z_axis = ToFloat3(grid_from_lidar.col(2)),
       .origin_m = ToFloat3(grid_from_body * rig.T_body_lidar.translation()),
       .velocity_mps = ToFloat3(moving * (grid_from_enu * motion.velocity_enu_mps)),
       .angular_rate_radps = ToFloat3(moving * (grid_from_body * motion.angular_rate_body_radps)),
       .body_up = ToFloat3(grid_from_body.col(2)),
       .intensity_scale = static_cast<float>(kFullIntensity / rig.intensity_full_scale),
       .min_range_m = static_cast<float>(options.min_range_m),
       .max_range_m = static_cast<float>(options.max_range_m),
       .max_height_m = static_cast<float>(options.max_height_m)}};
}

bool IsOnGrid(const GridPlace& place) {
  // Beyond a quarter turn of convergence lies the far side of the earth.
  return std::abs(place.position_m.x() - 5e5) < 1.5e6 && std::abs(place.position_m.y()) < 2.1e7 &&
         std::abs(place.convergence_rad) < 1.5;
}

void CheckSize(const SweepView& sweep) {
  if (sweep.size > SweepView::kMaxPoints) {
    throw Error("a sweep has {} points, over the limit of {}", sweep.size, SweepView::kMaxPoints);
  }
}

}  // namespace wayfix
