#pragma once

#include <optional>

#include "core/formats/import/local_pose.h"
#include "core/formats/import/source.h"
#include "core/geo/grid.h"
#include "core/geo/pose.h"

namespace wayfix::importer {

/// The options that say where poses are, for messages.
constexpr const char* kWorldFlags =
    "--utm-zone, --mgrs, --origin or --align-to-fixes, or else --local";

/// Where a recording's own frame is on the earth.
class WorldFrame {
 public:
  /// A Cartesian frame, given in east-north-up axes at `origin`.
  WorldFrame(const Geodetic& origin, const Eigen::Isometry3d& T_enu_local, double sigma_m = 0)
      : origin_(origin), T_enu_local_(T_enu_local), sigma_m_(sigma_m) {}

  /// Nothing unless the options state the frame outright. Throws an Error if they are senseless.
  static std::optional<WorldFrame> Stated(const WorldOptions& options);

  /// How well it was found. 0 for one that was stated.
  double sigma_m() const { return sigma_m_; }

  /// Throws an Error if the pose cannot be in this frame.
  Pose Place(const LocalPose& local) const;

  /// Its own, or else that of the zone of its origin.
  Grid grid() const { return grid_ ? *grid_ : Grid::Around(origin_); }
  /// A point in that grid, with its height. Throws as Place() does.
  Eigen::Vector3d InGrid(const Eigen::Vector3d& local_m, const Grid& grid) const;

 private:
  /// In the grid, or in east, north and up.
  Eigen::Vector3d Moved(const Eigen::Vector3d& local_m, std::string_view what) const;

  WorldFrame(const Grid& grid, const Eigen::Vector3d& offset_m, bool true_north)
      : grid_(grid), T_enu_local_(Eigen::Translation3d(offset_m)), true_north_(true_north) {}

  std::optional<Grid> grid_;  // If there is one, it stands in for east, north and up.
  Geodetic origin_;
  Eigen::Isometry3d T_enu_local_;
  bool true_north_ = false;
  double sigma_m_ = 0;
};

}  // namespace wayfix::importer
