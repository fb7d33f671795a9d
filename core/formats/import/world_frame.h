#pragma once

#include <optional>

#include "core/formats/import/local_pose.h"
#include "core/formats/import/source.h"
#include "core/geo/grid.h"
#include "core/geo/pose.h"

namespace wayfix::importer {

/// The options that say where poses are, for messages.
constexpr const char* kWorldFlags = "--utm-zone, --mgrs, --origin or --align-to-fixes";

/// Where a recording's own frame is on the earth.
class WorldFrame {
 public:
  /// A Cartesian frame, given in east-north-up axes at `origin`.
  WorldFrame(const Geodetic& origin, const Eigen::Isometry3d& T_enu_local)
      : origin_(origin), T_enu_local_(T_enu_local) {}

  /// Nothing unless the options state the frame outright. Throws an Error if they are senseless.
  static std::optional<WorldFrame> Stated(const WorldOptions& options);

  /// Throws an Error if the pose cannot be in this frame.
  Pose Place(const LocalPose& local) const;

 private:
  WorldFrame(const Grid& grid, const Eigen::Vector3d& offset_m, bool true_north)
      : grid_(grid), T_enu_local_(Eigen::Translation3d(offset_m)), true_north_(true_north) {}

  std::optional<Grid> grid_;  // If there is one, it stands in for east, north and up.
  Geodetic origin_;
  Eigen::Isometry3d T_enu_local_;
  bool true_north_ = false;
};

}  // namespace wayfix::importer
