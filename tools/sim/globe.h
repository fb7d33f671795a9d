#pragma once

#include <Eigen/Geometry>
#include <GeographicLib/Geocentric.hpp>
#include <vector>

#include "wayfix/v1/geometry.pb.h"

namespace wayfix::sim {

/// Ties the world's coordinates to the earth.
class Globe {
 public:
  Globe(double latitude_deg, double longitude_deg, double height_m) {
    std::vector<double> axes(9);
    Eigen::Vector3d origin_m;
    GeographicLib::Geocentric::WGS84().Forward(latitude_deg, longitude_deg, height_m, origin_m.x(),
                                               origin_m.y(), origin_m.z(), axes);
    T_ecef_world_.linear() = Eigen::Matrix3d(axes.data()).transpose();
    T_ecef_world_.translation() = origin_m;
  }

  const Eigen::Isometry3d& T_ecef_world() const { return T_ecef_world_; }

  /// Fills in a place, and returns the rotation from world axes to east, north and up there.
  Eigen::Matrix3d Locate(const Eigen::Vector3d& world_m, v1::Geodetic& place) const {
    const Eigen::Vector3d ecef_m = T_ecef_world_ * world_m;
    std::vector<double> axes(9);
    Eigen::Vector3d geodetic;
    GeographicLib::Geocentric::WGS84().Reverse(ecef_m.x(), ecef_m.y(), ecef_m.z(), geodetic.x(),
                                               geodetic.y(), geodetic.z(), axes);
    place.set_latitude_deg(geodetic.x());
    place.set_longitude_deg(geodetic.y());
    place.set_height_m(geodetic.z());
    return Eigen::Matrix3d(axes.data()) * T_ecef_world_.linear();
  }

 private:
  Eigen::Isometry3d T_ecef_world_ = Eigen::Isometry3d::Identity();
};

inline void Assign(v1::Vector3& target, const Eigen::Vector3d& source) {
  target.set_x(source.x());
  target.set_y(source.y());
  target.set_z(source.z());
}

inline void Assign(v1::Quaternion& target, const Eigen::Matrix3d& source) {
  const Eigen::Quaterniond rotation(source);
  target.set_w(rotation.w());
  target.set_x(rotation.x());
  target.set_y(rotation.y());
  target.set_z(rotation.z());
}

}  // namespace wayfix::sim
