#include "core/geo/grid.h"

#include <Eigen/Geometry>
#include <GeographicLib/Ellipsoid.hpp>
#include <GeographicLib/TransverseMercator.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <cmath>

#include "core/base/error.h"
#include "core/geo/angle.h"

namespace wayfix {

Eigen::Matrix3d GridPlace::GridFromEnu() const {
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  matrix.topLeftCorner<2, 2>() = scale * Eigen::Rotation2Dd(convergence_rad).toRotationMatrix();
  return matrix;
}

Grid::Grid(int zone, bool north) : zone_(zone), north_(north) {
  if (zone < 1 || zone > 60) throw Error("UTM zone {} is not between 1 and 60", zone);
}

Grid Grid::Local() { return {}; }

Eigen::Vector2d Grid::FalseOrigin() const { return {is_local() ? 0 : 5e5, north_ ? 0 : 1e7}; }

Grid Grid::Around(const Geodetic& place) {
  const int zone = GeographicLib::UTMUPS::StandardZone(
      Degrees(place.latitude_rad), Degrees(place.longitude_rad), GeographicLib::UTMUPS::UTM);
  return {zone, place.latitude_rad >= 0};
}

GridPlace Grid::Project(const Geodetic& place) const {
  const double latitude_deg = Degrees(place.latitude_rad);
  Eigen::Vector2d position_m;
  double convergence_deg = 0;
  double scale = 1;
  GeographicLib::TransverseMercator::UTM().Forward(CentralMeridianDeg(), latitude_deg,
                                                   Degrees(place.longitude_rad), position_m.x(),
                                                   position_m.y(), convergence_deg, scale);
  const GeographicLib::Ellipsoid& earth = GeographicLib::Ellipsoid::WGS84();
  const double radius_m = std::sqrt(earth.MeridionalCurvatureRadius(latitude_deg) *
                                    earth.TransverseCurvatureRadius(latitude_deg));
  return {.position_m = Stretch() * position_m + FalseOrigin(),
          .convergence_rad = Radians(convergence_deg),
          .scale = Stretch() * scale * radius_m / (radius_m + place.height_m)};
}

Geodetic Grid::Unproject(const Eigen::Vector2d& position_m, double height_m) const {
  const Eigen::Vector2d from_origin_m = (position_m - FalseOrigin()) / Stretch();
  double latitude_deg = 0;
  double longitude_deg = 0;
  GeographicLib::TransverseMercator::UTM().Reverse(CentralMeridianDeg(), from_origin_m.x(),
                                                   from_origin_m.y(), latitude_deg, longitude_deg);
  return {Radians(latitude_deg), Radians(longitude_deg), height_m};
}

}  // namespace wayfix
