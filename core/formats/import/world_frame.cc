#include "core/formats/import/world_frame.h"

#include <GeographicLib/MGRS.hpp>

#include "core/base/error.h"
#include "core/geo/angle.h"
#include "core/geo/zone_name.h"

namespace wayfix::importer {

std::optional<WorldFrame> WorldFrame::Stated(const WorldOptions& options) {
  Eigen::Vector3d offset_m(options.offset_m.data());
  if (options.local) return WorldFrame(Grid::Local(), offset_m, /*true_north=*/false);
  if (!options.utm_zone.empty()) {
    return WorldFrame(ParseZoneName(options.utm_zone), offset_m, options.true_north);
  }
  if (!options.mgrs.empty()) {
    int zone = 0;
    int precision = -1;
    bool north = true;
    Eigen::Vector3d corner_m = Eigen::Vector3d::Zero();
    try {
      GeographicLib::MGRS::Reverse(options.mgrs, zone, north, corner_m.x(), corner_m.y(), precision,
                                   /*centerp=*/false);
    } catch (const GeographicLib::GeographicErr& error) {
      throw Error("--mgrs {}: {}", options.mgrs, error.what());
    }
    if (precision < 0) throw Error("--mgrs {}: name a 100 km square, such as 54SUE", options.mgrs);
    return WorldFrame(Grid(zone, north), corner_m + offset_m, options.true_north);
  }
  if (options.origin.empty()) return std::nullopt;
  const std::vector<double>& origin = options.origin;
  const bool is_place =
      std::abs(origin.at(0)) <= 90 && std::abs(origin.at(1)) <= 360 && std::abs(origin.at(2)) < 1e4;
  if (!is_place) throw Error("--origin is no latitude, longitude and height, in that order");
  return WorldFrame({Radians(origin[0]), Radians(origin[1]), origin[2]},
                    Eigen::Isometry3d::Identity());
}

Eigen::Vector3d WorldFrame::Moved(const Eigen::Vector3d& local_m, std::string_view what) const {
  constexpr double kMaxHeightM = 2e4;
  constexpr double kMaxFromOriginM = 1.5e5;
  // A zone is 668 km wide at most, and may be carried on some way past its edges.
  constexpr double kMaxFromMeridianM = 4.2e5;
  Eigen::Vector3d position_m = T_enu_local_ * local_m;
  const bool is_utm = grid_ && !grid_->is_local();
  const bool is_near = is_utm ? std::abs(position_m.x() - 5e5) < kMaxFromMeridianM &&
                                    std::abs(position_m.y() - 4.5e6) < 6.5e6
                              : position_m.norm() < kMaxFromOriginM;
  if (!is_near || std::abs(position_m.z()) > kMaxHeightM) {
    throw Error("a {} at {:.0f}, {:.0f}, {:.0f} is {}", what, position_m.x(), position_m.y(),
                position_m.z(),
                is_utm ? "in no UTM zone; for poses in a local frame give --origin, --grid-offset "
                         "or --align-to-fixes"
                       : "too far from its origin; for poses in UTM give --utm-zone");
  }
  return position_m;
}

Eigen::Vector3d WorldFrame::InGrid(const Eigen::Vector3d& local_m, const Grid& grid) const {
  if (grid_) return Moved(local_m, "point");
  const Geodetic place = Displace(origin_, Moved(local_m, "point"));
  const Eigen::Vector2d position_m = grid.Project(place).position_m;
  return {position_m.x(), position_m.y(), place.height_m};
}

Pose WorldFrame::Place(const LocalPose& local) const {
  const Eigen::Vector3d position_m = Moved(local.position_m, "pose");
  const Eigen::Quaterniond rotation = Eigen::Quaterniond(T_enu_local_.linear()) * local.rotation;
  if (!grid_) {
    const Geodetic place = Displace(origin_, position_m);
    const Eigen::Matrix3d here_from_origin = EcefFromEnu(place).transpose() * EcefFromEnu(origin_);
    return {place, (Eigen::Quaterniond(here_from_origin) * rotation).normalized()};
  }
  const Geodetic place = grid_->Unproject(position_m.head<2>(), position_m.z());
  const double convergence_rad = true_north_ ? 0 : grid_->Project(place).convergence_rad;
  return {place, Eigen::AngleAxisd(-convergence_rad, Eigen::Vector3d::UnitZ()) * rotation};
}

}  // namespace wayfix::importer
