#include "wayfix/cli/rtk_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "wayfix/eval/tum.h"
#include "wayfix/geo/angle.h"

namespace wayfix::cli {
namespace {

std::string SolutionCells(const RtkReport& report) {
  const gnss::RtkSolution& solution = report.solution;
  const std::string verdict = fmt::format("{},{},", Name(solution.quality), Name(solution.reason));
  if (solution.quality == gnss::Quality::kNone) return verdict + ",,,,,,,,,";
  const Geodetic place = FromEcef(solution.position_ecef_m);
  const Eigen::Matrix3d covariance_m2 = gnss::CovarianceEnu(solution);
  const char* const prior = solution.aided ? "decisive" : "offered";
  return fmt::format("{}{},{},{:.2f},{:.1f},{},{:.10f},{:.10f},{:.4f},{:.5f},{:.5f}", verdict,
                     report.prior ? prior : "none", solution.satellites, solution.base_age_s,
                     solution.ratio, solution.fixed_ambiguities, Degrees(place.latitude_rad),
                     Degrees(place.longitude_rad), place.height_m, std::sqrt(covariance_m2(0, 0)),
                     std::sqrt(covariance_m2(1, 1)));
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

RtkTable::RtkTable(const std::filesystem::path& path) : file_(path) {
  file_.Write(
      "time,outcome,quality,reason,prior,satellites,base_age_s,ratio,fixed_ambiguities,"
      "latitude_deg,longitude_deg,height_m,sigma_east_m,sigma_north_m\n");
}

void RtkTable::Add(Time stamp, const LocalizerOutput& output) {
  const RtkReport& report = output.rtk.value();
  const bool solved = report.solution.quality != gnss::Quality::kNone;
  waiting_.push_back(
      {solved ? gnss::ToUtc(report.solution.time) : stamp, SolutionCells(report), output.dropped});
  WriteSettledRows();
}

void RtkTable::Settle(const Verdict& verdict) {
  const auto row = std::ranges::find_if(waiting_, [&](const Row& waiting) {
    return !waiting.outcome && waiting.time == verdict.time;
  });
  if (row != waiting_.end()) row->outcome = verdict.outcome;
  WriteSettledRows();
}

void RtkTable::WriteSettledRows() {
  for (; !waiting_.empty() && waiting_.front().outcome; waiting_.pop_front()) {
    const Row& row = waiting_.front();
    file_.Write(fmt::format("{},{},{}\n", eval::FormatUnixSeconds(row.time), Name(*row.outcome),
                            row.cells));
  }
}

}  // namespace wayfix::cli
