#pragma once

#include <Eigen/Core>

#include "core/geo/earth.h"

namespace wayfix {

/// A place in a Grid, and how the grid is distorted there.
struct GridPlace {
  Eigen::Vector2d position_m;  ///< Easting and northing.
  /// Turning a direction counter-clockwise by this takes it from true axes to grid axes.
  double convergence_rad = 0;
  /// Grid metres per metre travelled at the place's height.
  double scale = 1;

  /// Takes a short offset from east-north-up axes to easting, northing and height.
  Eigen::Matrix3d GridFromEnu() const;
};

/// The projection of one UTM zone. It carries on past the zone's edges and over the equator, so
/// one map has one seamless grid.
class Grid {
 public:
  /// Throws an Error unless `zone` is from 1 to 60.
  Grid(int zone, bool north);

  /// The frame of a map that is not tied to the earth. The estimators need some place on it, so
  /// this one is at latitude 0 and longitude 0, where its axes stay true and its scale is 1. That
  /// place is never shown.
  static Grid Local();

  /// The grid of the zone that `place` is in.
  static Grid Around(const Geodetic& place);

  GridPlace Project(const Geodetic& place) const;
  Geodetic Unproject(const Eigen::Vector2d& position_m, double height_m) const;

  bool operator==(const Grid&) const = default;

  bool is_local() const { return zone_ == 0; }
  /// These three mean nothing for the local grid.
  int zone() const { return zone_; }
  bool north() const { return north_; }
  int epsg_code() const { return (north_ ? 32600 : 32700) + zone_; }

 private:
  Grid() = default;

  double CentralMeridianDeg() const { return is_local() ? 0 : 6.0 * zone_ - 183; }
  Eigen::Vector2d FalseOrigin() const;
  /// Against UTM's projection.
  double Stretch() const { return is_local() ? 1 / 0.9996 : 1; }

  int zone_ = 0;
  bool north_ = true;
};

}  // namespace wayfix
