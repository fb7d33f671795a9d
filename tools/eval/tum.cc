#include "tools/eval/tum.h"

#include <fmt/format.h>

#include "core/geo/angle.h"

namespace wayfix::eval {

std::string FormatUnixSeconds(Time time) {
  constexpr int64_t kPerSecond = 1'000'000'000;
  const int64_t nanoseconds = ToUnixNanoseconds(time);
  return fmt::format("{}.{:09}", nanoseconds / kPerSecond, nanoseconds % kPerSecond);
}

std::string TumHeader(const Geodetic& origin) {
  return fmt::format(
      "# x east, y north, z up (m) at latitude {:.10f} deg, longitude {:.10f} deg, height {:.4f} m "
      "(WGS 84)\n"
      "# The body's axes are x right, y forward, z up.\n"
      "# time x y z qx qy qz qw\n",
      Degrees(origin.latitude_rad), Degrees(origin.longitude_rad), origin.height_m);
}

std::string TumLine(const Geodetic& origin, const TimedPose& timed) {
  const Eigen::Vector3d position_m = EnuOffset(origin, timed.pose.position);
  const Eigen::Quaterniond q_ecef_origin(EcefFromEnu(origin));
  const Eigen::Quaterniond q_ecef_enu(EcefFromEnu(timed.pose.position));
  const Eigen::Quaterniond q = q_ecef_origin.conjugate() * q_ecef_enu * timed.pose.q_enu_body;
  return fmt::format("{} {:.4f} {:.4f} {:.4f} {:.9f} {:.9f} {:.9f} {:.9f}\n",
                     FormatUnixSeconds(timed.time), position_m.x(), position_m.y(), position_m.z(),
                     q.x(), q.y(), q.z(), q.w());
}

}  // namespace wayfix::eval
