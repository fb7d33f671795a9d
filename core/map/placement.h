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

/// Where a sweep lies in a map's grid.
struct Placement {
  GridPlace origin;  ///< Of the local frame.
  Deskew deskew;
};

/// Throws an Error if the motion or the rig has a value that is not finite.
Placement PlaceSweep(const Motion& motion, const LidarRig& rig, const Grid& grid,
                     const PointOptions& options);

/// Whether a place is near enough to its grid's zone for the grid to serve: within 1500 km of the
/// central meridian.
bool IsOnGrid(const GridPlace& place);

/// Throws an Error if a sweep has more than SweepView::kMaxPoints.
void CheckSize(const SweepView& sweep);

}  // namespace wayfix
