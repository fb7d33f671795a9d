#pragma once

#include <Eigen/Core>
#include <optional>

#include "core/geo/earth.h"

namespace wayfix {

/// What the user knows of where the vehicle starts. It tells where to search the map.
struct StartHint {
  /// Its height is not used.
  std::optional<Geodetic> place;
  /// The same in the map's own frame.
  std::optional<Eigen::Vector2d> xy_m;
  /// Of the IMU, to a metre or so. It chooses among the levels of a place.
  std::optional<double> height_m;
  /// Clockwise from north, or from a local map's y axis, to 30 degrees.
  std::optional<double> heading_rad;
  /// How far off the place may be, if that is less than a search reaches.
  std::optional<double> radius_m;
};

}  // namespace wayfix
