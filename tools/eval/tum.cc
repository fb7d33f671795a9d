#include "tools/eval/tum.h"

#include <fmt/format.h>

#include "core/geo/angle.h"
#include "core/geo/grid.h"
#include "core/geo/pose_text.h"

namespace wayfix::eval {
namespace {

constexpr std::string_view kTumLegend =
    "# The body's axes are x right, y forward, z up.\n# time x y z qx qy qz qw\n";

std::string TumCells(Time time, const Eigen::Vector3d& position_m, const Eigen::Quaterniond& q) {
  return fmt::format("{} {:.4f} {:.4f} {:.4f} {:.9f} {:.9f} {:.9f} {:.9f}\n",
                     FormatUnixSeconds(time), position_m.x(), position_m.y(), position_m.z(), q.x(),
                     q.y(), q.z(), q.w());
}

}  // namespace

std::string TumHeader(const Geodetic& origin) {
  return fmt::format(
      "# x east, y north, z up (m) at latitude {:.10f} deg, longitude {:.10f} deg, height {:.4f} m "
      "(WGS 84)\n{}",
      Degrees(origin.latitude_rad), Degrees(origin.longitude_rad), origin.height_m, kTumLegend);
}

std::string TumLine(const Geodetic& origin, const TimedPose& timed) {
  const Eigen::Vector3d position_m = EnuOffset(origin, timed.pose.position);
  const Eigen::Quaterniond q_ecef_origin(EcefFromEnu(origin));
  const Eigen::Quaterniond q_ecef_enu(EcefFromEnu(timed.pose.position));
  return TumCells(timed.time, position_m,
                  q_ecef_origin.conjugate() * q_ecef_enu * timed.pose.q_enu_body);
}

std::string LocalTumHeader() {
  return fmt::format("# x, y, z (m) in the map's local frame\n{}", kTumLegend);
}

std::string LocalTumLine(const TimedPose& timed) {
  const Eigen::Vector2d position_m = Grid::Local().Project(timed.pose.position).position_m;
  return TumCells(timed.time, {position_m.x(), position_m.y(), timed.pose.position.height_m},
                  timed.pose.q_enu_body);
}

}  // namespace wayfix::eval
