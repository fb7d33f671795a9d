#include "core/formats/gnss/position_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/earth.h"

namespace wayfix::gnss {
namespace {

/// The ratio's column ends here.
constexpr double kLargestRatio = 999.9;

std::string Place(Coordinates coordinates, const Eigen::Vector3d& ecef_m) {
  if (coordinates == Coordinates::kEcef) {
    return fmt::format("{:14.4f} {:14.4f} {:14.4f}", ecef_m.x(), ecef_m.y(), ecef_m.z());
  }
  const Geodetic place = FromEcef(ecef_m);
  return fmt::format("{:14.9f} {:14.9f} {:10.4f}", Degrees(place.latitude_rad),
                     Degrees(place.longitude_rad), place.height_m);
}

/// Rounded first, so that the last instant of a week does not print as second 604800.
GpsTime ToMillisecond(GpsTime time) {
  return GpsTime(std::chrono::round<std::chrono::milliseconds>(time.time_since_epoch()));
}

}  // namespace

std::string PositionHeader(Coordinates coordinates, const StationPosition& base) {
  constexpr std::string_view kGeodetic =
      "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float,4:dgps,5:single,ns=# of satellites)\n"
      "%  GPST          latitude(deg) longitude(deg)  height(m)   Q  ns   sdn(m)   sde(m)   sdu(m)"
      "  sdne(m)  sdeu(m)  sdun(m) age(s)  ratio\n";
  constexpr std::string_view kEcef =
      "% (x/y/z-ecef=WGS84,Q=1:fix,2:float,4:dgps,5:single,ns=# of satellites)\n"
      "%  GPST              x-ecef(m)      y-ecef(m)      z-ecef(m)   Q  ns   sdx(m)   sdy(m)"
      "   sdz(m)  sdxy(m)  sdyz(m)  sdzx(m) age(s)  ratio\n";
  return fmt::format("% program   : wayfix rtk\n% ref pos   :{}\n%\n{}",
                     Place(coordinates, Eigen::Vector3d(base.ecef_m.data())),
                     coordinates == Coordinates::kEcef ? kEcef : kGeodetic);
}

std::string PositionRow(Coordinates coordinates, const RtkSolution& solution) {
  // The layout has north before east, and gives covariances as roots with their sign.
  const bool ecef = coordinates == Coordinates::kEcef;
  const Eigen::Matrix3d covariance = ecef ? solution.covariance_ecef_m2 : CovarianceEnu(solution);
  const std::array<int, 3> axes = {ecef ? 0 : 1, ecef ? 1 : 0, 2};
  const GpsTime time = ToMillisecond(solution.time);
  std::string row = fmt::format("{:4} {:10.3f} {} {:3} {:3}", WeekOf(time), SecondsOfWeek(time),
                                Place(coordinates, solution.position_ecef_m),
                                static_cast<int>(solution.quality), solution.satellites);
  for (size_t offset = 0; offset < 2; ++offset) {
    for (size_t index = 0; index < 3; ++index) {
      const double value = covariance(axes[index], axes[(index + offset) % 3]);
      row += fmt::format(" {:8.4f}", std::copysign(std::sqrt(std::abs(value)), value));
    }
  }
  return row + fmt::format(" {:6.2f} {:6.1f}\n", solution.base_age_s,
                           std::min(solution.ratio, kLargestRatio));
}

std::string StatusRow(const RtkSolution& solution) {
  std::string velocity = ",,";
  if (const std::optional<Velocity> enu = VelocityEnu(solution)) {
    velocity = fmt::format("{:.3f},{:.3f},{:.3f}", enu->mps.x(), enu->mps.y(), enu->mps.z());
  }
  const auto repaired = std::ranges::count_if(
      solution.slips, [](const CycleSlip& slip) { return slip.repaired_cycles.has_value(); });
  const GpsTime time = ToMillisecond(solution.time);
  return fmt::format("{},{:.3f},{},{},{},{:.2f},{:.1f},{},{},{},{},{},{}\n", WeekOf(time),
                     SecondsOfWeek(time), static_cast<int>(solution.quality),
                     NameOf(solution.reason), solution.satellites, solution.base_age_s,
                     std::min(solution.ratio, kLargestRatio), solution.fixed_ambiguities,
                     solution.fixed_glonass_ambiguities, solution.outliers, solution.slips.size(),
                     repaired, velocity);
}

}  // namespace wayfix::gnss
