#pragma once

#include "wayfix/base/options.h"
#include "wayfix/geo/grid.h"
#include "wayfix/geo/pose.h"
#include "wayfix/map/lidar_rig.h"
#include "wayfix/sweep/deskew.h"

namespace wayfix {

/// Which points of a sweep count. lidar_config.proto documents each setting.
struct PointOptions {
  bool deskew = true;
  double min_range_m = 3;
  double max_range_m = 55;
  double max_height_m = 2.5;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("deskew", deskew);
    visit("min_range_m", min_range_m, Range{0.1, 9});
    visit("max_range_m", max_range_m, Range{10, 59});
    visit("max_height_m", max_height_m, Range{0, 50});
  }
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
