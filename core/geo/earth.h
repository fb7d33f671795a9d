#pragma once

#include <Eigen/Core>

namespace wayfix {

/// A place on WGS 84. The height is above the ellipsoid.
struct Geodetic {
  double latitude_rad = 0;
  double longitude_rad = 0;
  double height_m = 0;
};

Eigen::Vector3d ToEcef(const Geodetic& place);
Geodetic FromEcef(const Eigen::Vector3d& position_ecef_m);

/// Takes east-north-up axes at `place` to earth-centred, earth-fixed axes.
Eigen::Matrix3d EcefFromEnu(const Geodetic& place);

/// The straight line from `origin` to `place`, in east-north-up axes at `origin`.
Eigen::Vector3d EnuOffset(const Geodetic& origin, const Geodetic& place);

/// The inverse of EnuOffset().
Geodetic Displace(const Geodetic& origin, const Eigen::Vector3d& offset_enu_m);

/// Normal gravity, the centrifugal part included.
Eigen::Vector3d GravityEnu(const Geodetic& place);

/// The earth's rotation against inertial space, in rad/s.
Eigen::Vector3d EarthRateEnu(const Geodetic& place);

/// The rotation of east-north-up axes against the earth as they are carried over it, in rad/s.
Eigen::Vector3d TransportRateEnu(const Geodetic& place, const Eigen::Vector3d& velocity_enu_mps);

}  // namespace wayfix
