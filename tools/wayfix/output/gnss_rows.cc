#include "tools/wayfix/output/gnss_rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/geo/convert.h"

namespace wayfix::cli {
namespace {

std::string AntennaCells(const Geodetic& place, const Eigen::Matrix3d& covariance_enu_m2) {
  // A receiver may state no uncertainty at all, which the filter then raises to a floor.
  const double east_m = std::sqrt(std::max(covariance_enu_m2(0, 0), 0.0));
  const double north_m = std::sqrt(std::max(covariance_enu_m2(1, 1), 0.0));
  const double correlation =
      east_m * north_m > 0 ? covariance_enu_m2(0, 1) / (east_m * north_m) : 0;
  return fmt::format("{:.10f},{:.10f},{:.4f},{:.5f},{:.5f},{:.6f}", Degrees(place.latitude_rad),
                     Degrees(place.longitude_rad), place.height_m, east_m, north_m,
                     std::clamp(correlation, -1.0, 1.0));
}

std::string_view QualityName(v1::GnssFix::Quality quality) {
  switch (quality) {
    case v1::GnssFix::RTK_FIXED:
      return Name(gnss::Quality::kFixed);
    case v1::GnssFix::RTK_FLOAT:
      return Name(gnss::Quality::kFloat);
    case v1::GnssFix::CODE_DIFFERENTIAL:
      return Name(gnss::Quality::kCodeDifferential);
    case v1::GnssFix::SINGLE:
      return Name(gnss::Quality::kSingle);
    default:
      return "unknown";
  }
}

}  // namespace

std::string_view Name(gnss::Quality quality) {
  switch (quality) {
    case gnss::Quality::kFixed:
      return "fixed";
    case gnss::Quality::kFloat:
      return "float";
    case gnss::Quality::kCodeDifferential:
      return "code_differential";
    case gnss::Quality::kSingle:
      return "single";
    case gnss::Quality::kNone:
      break;
  }
  return "none";
}

std::string RtkCells(const RtkReport& report) {
  const gnss::RtkSolution& solution = report.solution;
  const std::string verdict = fmt::format("{},{},", Name(solution.quality), Name(solution.reason));
  if (solution.quality == gnss::Quality::kNone) return verdict + ",,,,,,,,,,";
  const char* const prior = solution.aided ? "decisive" : "offered";
  return fmt::format(
      "{}{},{},{:.2f},{:.1f},{},{}", verdict, report.prior ? prior : "none", solution.satellites,
      solution.base_age_s, solution.ratio, solution.fixed_ambiguities,
      AntennaCells(FromEcef(solution.position_ecef_m), gnss::CovarianceEnu(solution)));
}

std::string FixCells(const v1::GnssFix& fix, bool malformed) {
  const std::string state = fmt::format("{},{},", QualityName(fix.quality()), fix.satellites());
  if (malformed) return state + ",,,,,";
  return state +
         AntennaCells(FromProto(fix.position()), Eigen::Matrix3d(fix.covariance_enu_m2().data()));
}

}  // namespace wayfix::cli
