#include "core/formats/import/alignment.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/geo/angle.h"
#include "core/geo/level_fit.h"
#include "core/geo/trajectory.h"

namespace wayfix::importer {
namespace {

std::optional<Eigen::Vector3d> AntennaAt(Time time, const std::vector<LocalPose>& poses,
                                         const Eigen::Vector3d& antenna_m) {
  const auto antenna = [&](const LocalPose& pose) -> Eigen::Vector3d {
    return pose.position_m + pose.rotation * antenna_m;
  };
  const auto after = std::ranges::lower_bound(poses, time, {}, &LocalPose::time);
  if (after != poses.end() && after->time == time) return antenna(*after);
  if (after == poses.begin() || after == poses.end()) return std::nullopt;
  const LocalPose& before = *(after - 1);
  if (after->time - before.time > Trajectory::kMaxGap) return std::nullopt;
  const double share = ToSeconds(time - before.time) / ToSeconds(after->time - before.time);
  return (1 - share) * antenna(before) + share * antenna(*after);
}

}  // namespace

WorldFrame AlignToFixes(const std::vector<LocalPose>& poses, const Eigen::Vector3d& antenna_m,
                        const std::vector<PlacedFix>& fixes, Remarks& remarks) {
  constexpr size_t kMinPairs = 5;
  constexpr double kMinSigmaM = 0.02;
  constexpr double kMaxTurnDoubtDeg = 3;
  // Beyond three of the fixes' standard deviations.
  constexpr double kWarnMissM = 0.1;
  constexpr double kMaxMissM = 2;

  // The poses' frame is level where they start.
  std::optional<Geodetic> origin;
  std::vector<LevelPair> pairs;
  std::vector<double> sigmas_m;
  for (const PlacedFix& fix : fixes) {
    const std::optional<Eigen::Vector3d> local_m = AntennaAt(fix.time, poses, antenna_m);
    if (!local_m) continue;
    if (!origin) origin = fix.position;
    const double sigma_m = sigmas_m.emplace_back(std::max(fix.sigma_m, kMinSigmaM));
    pairs.push_back({*local_m, EnuOffset(*origin, fix.position), sigma_m});
  }
  if (pairs.size() < kMinPairs) {
    throw Error("--align-to-fixes needs {} fixes from the time of the poses, and there are {}",
                kMinPairs, pairs.size());
  }
  const LevelFit fit = FitLevel(pairs);
  const double miss_m = fit.miss_m;
  const double sigma_m = MedianOf(sigmas_m);
  if (miss_m > 3 * sigma_m + kMaxMissM) {
    throw Error(
        "the poses do not have the shape of the fixes: at best they are {:.1f} m apart, where "
        "the fixes claim {:.2f} m; odometry that drifts is no reference",
        miss_m, sigma_m);
  }
  // The errors of fixes last for minutes, so that their number does not help.
  const double doubt_deg = Degrees(std::atan2(std::max(miss_m, sigma_m), fit.spread_m));
  if (doubt_deg > kMaxTurnDoubtDeg) {
    throw Error(
        "the poses spread over only {:.1f} m, so fixes that are good to {:.2f} m leave their "
        "heading {:.0f} degrees in doubt; give --origin or --utm-zone",
        fit.spread_m, std::max(miss_m, sigma_m), doubt_deg);
  }
  const std::string found = fmt::format(
      "the poses are turned by {:.2f} +- {:.2f} degrees onto {} fixes, which are then {:.3f} m "
      "away "
      "at the median",
      Degrees(fit.turn_rad), doubt_deg, pairs.size(), miss_m);
  if (miss_m > 3 * sigma_m + kWarnMissM) {
    remarks.warnings.push_back(found + "; the poses drift, or the lever arm or a clock is off");
  } else {
    remarks.notes.push_back(found);
  }
  return {*origin, fit.T_to_from, std::max(miss_m, sigma_m)};
}

}  // namespace wayfix::importer
