#include "core/geo/earth.h"

#include <GeographicLib/Ellipsoid.hpp>
#include <GeographicLib/Geocentric.hpp>
#include <GeographicLib/NormalGravity.hpp>
#include <cmath>

#include "core/geo/angle.h"

namespace wayfix {

Eigen::Vector3d ToEcef(const Geodetic& place) {
  Eigen::Vector3d ecef;
  GeographicLib::Geocentric::WGS84().Forward(Degrees(place.latitude_rad),
                                             Degrees(place.longitude_rad), place.height_m, ecef.x(),
                                             ecef.y(), ecef.z());
  return ecef;
}

Geodetic FromEcef(const Eigen::Vector3d& position_ecef_m) {
  double latitude_deg = 0;
  double longitude_deg = 0;
  double height_m = 0;
  GeographicLib::Geocentric::WGS84().Reverse(position_ecef_m.x(), position_ecef_m.y(),
                                             position_ecef_m.z(), latitude_deg, longitude_deg,
                                             height_m);
  return {Radians(latitude_deg), Radians(longitude_deg), height_m};
}

Eigen::Matrix3d EcefFromEnu(const Geodetic& place) {
  const double sin_lat = std::sin(place.latitude_rad);
  const double cos_lat = std::cos(place.latitude_rad);
  const double sin_lon = std::sin(place.longitude_rad);
  const double cos_lon = std::cos(place.longitude_rad);
  Eigen::Matrix3d rotation;
  rotation << -sin_lon, -sin_lat * cos_lon, cos_lat * cos_lon,  //
      cos_lon, -sin_lat * sin_lon, cos_lat * sin_lon,           //
      0, cos_lat, sin_lat;
  return rotation;
}

Eigen::Vector3d EnuOffset(const Geodetic& origin, const Geodetic& place) {
  return EcefFromEnu(origin).transpose() * (ToEcef(place) - ToEcef(origin));
}

Geodetic Displace(const Geodetic& origin, const Eigen::Vector3d& offset_enu_m) {
  return FromEcef(ToEcef(origin) + EcefFromEnu(origin) * offset_enu_m);
}

Eigen::Vector3d GravityEnu(const Geodetic& place) {
  Eigen::Vector3d gravity = Eigen::Vector3d::Zero();
  GeographicLib::NormalGravity::WGS84().Gravity(Degrees(place.latitude_rad), place.height_m,
                                                gravity.y(), gravity.z());
  return gravity;
}

Eigen::Vector3d EarthRateEnu(const Geodetic& place) {
  const double rate_radps = GeographicLib::Constants::WGS84_omega();
  return {0, rate_radps * std::cos(place.latitude_rad), rate_radps * std::sin(place.latitude_rad)};
}

Eigen::Vector3d TransportRateEnu(const Geodetic& place, const Eigen::Vector3d& velocity_enu_mps) {
  const GeographicLib::Ellipsoid& earth = GeographicLib::Ellipsoid::WGS84();
  const double latitude_deg = Degrees(place.latitude_rad);
  const double meridian_m = earth.MeridionalCurvatureRadius(latitude_deg) + place.height_m;
  const double transverse_m = earth.TransverseCurvatureRadius(latitude_deg) + place.height_m;
  return {-velocity_enu_mps.y() / meridian_m, velocity_enu_mps.x() / transverse_m,
          velocity_enu_mps.x() * std::tan(place.latitude_rad) / transverse_m};
}

}  // namespace wayfix
