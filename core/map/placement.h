#pragma once

#include "core/base/options.h"
#include "core/geo/grid.h"
#include "core/geo/pose.h"
#include "core/map/lidar_rig.h"
#include "core/map/sweep/deskew.h"

namespace wayfix {

struct PointOptions {
  WAYFIX_OPTIONS("PointConfig", "Which points of a sweep count.");

  WAYFIX_SWITCH(1, deskew, true, "Move each point to where it was at the sweep's time.");
  WAYFIX_NUMBER(2, double, min_range_m, 3, {0.1, 9}, "m",
                "Nearer points are taken to be the vehicle itself.", kCommon);
  WAYFIX_NUMBER(3, double, max_range_m, 55, {10, 59}, "m", "Further points are left out.");
  WAYFIX_NUMBER(4, double, max_height_m, 2.5, {0, 50}, "m",
                "Over the IMU. A cell holds one altitude, so bridges, tunnel roofs and tree crowns "
                "are cut off.");
};

inline Float3 ToFloat3(const Eigen::Vector3d& vector) {
  return {static_cast<float>(vector.x()), static_cast<float>(vector.y()),
          static_cast<float>(vector.z())};
}

inline Eigen::Vector3d ToEigen(Float3 vector) { return {vector.x, vector.y, vector.z}; }

/// Where a sweep lies in a map's grid.
struct Placement {
  GridPlace origin;  ///< Of the local frame.
  Deskew deskew;
};

/// Throws an Error if the motion or the rig has a value that is not finite.
Placement PlaceSweep(const Motion& motion, const LidarRig& rig, const Grid& grid,
                     const PointOptions& options);

/// Into axes of the caller's choice, from the body's origin. `velocity_mps` is in those axes.
Deskew MakeDeskew(const Eigen::Matrix3d& grid_from_body, const Eigen::Vector3d& velocity_mps,
                  const Eigen::Vector3d& angular_rate_body_radps, const LidarRig& rig,
                  const PointOptions& options);

/// Where to cut the sweep off for the map's images: just over the LiDAR if it is under a low
/// ceiling, and else at `deskew.max_height_m`.
float HeightUnderCeiling(const SweepView& sweep, const Deskew& deskew);

/// Whether a place is near enough to its grid's zone for the grid to serve: within 1500 km of the
/// central meridian.
bool IsOnGrid(const GridPlace& place);

/// Throws an Error if a sweep has more than SweepView::kMaxPoints.
void CheckSize(const SweepView& sweep);

}  // namespace wayfix
