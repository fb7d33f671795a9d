#include "core/formats/import/alignment.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/geo/angle.h"
#include "core/geo/trajectory.h"

namespace wayfix::importer {
namespace {

/// The antenna at one instant, by the poses and by a fix.
struct AntennaPair {
  Eigen::Vector3d local_m;
  Eigen::Vector3d enu_m;
  double sigma_m;
  double weight;
};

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

struct LevelFit {
  Eigen::Isometry3d T_enu_local;
  double turn_rad;
  /// The root mean square distance of the fixes from their centre.
  double spread_m;
};

LevelFit FitLevel(const std::vector<AntennaPair>& pairs) {
  double total = 0;
  Eigen::Vector3d local_mean_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d enu_mean_m = Eigen::Vector3d::Zero();
  for (const AntennaPair& pair : pairs) {
    total += pair.weight;
    local_mean_m += pair.weight / total * (pair.local_m - local_mean_m);
    enu_mean_m += pair.weight / total * (pair.enu_m - enu_mean_m);
  }
  double cosine = 0;
  double sine = 0;
  double spread_m2 = 0;
  for (const AntennaPair& pair : pairs) {
    const Eigen::Vector3d local_m = pair.local_m - local_mean_m;
    const Eigen::Vector3d enu_m = pair.enu_m - enu_mean_m;
    cosine += pair.weight * (local_m.x() * enu_m.x() + local_m.y() * enu_m.y());
    sine += pair.weight * (local_m.x() * enu_m.y() - local_m.y() * enu_m.x());
    spread_m2 += pair.weight / total * local_m.head<2>().squaredNorm();
  }
  const double turn_rad = std::atan2(sine, cosine);
  const Eigen::AngleAxisd turn(turn_rad, Eigen::Vector3d::UnitZ());
  return {Eigen::Translation3d(enu_mean_m - turn * local_mean_m) * turn, turn_rad,
          std::sqrt(spread_m2)};
}

/// Weighs the pairs by Cauchy's loss, and returns their median distance on the level.
double Reweigh(const LevelFit& fit, std::vector<AntennaPair>& pairs) {
  std::vector<double> misses_m;
  misses_m.reserve(pairs.size());
  for (const AntennaPair& pair : pairs) {
    misses_m.push_back((fit.T_enu_local * pair.local_m - pair.enu_m).head<2>().norm());
  }
  const double median_m = MedianOf(misses_m);
  for (size_t i = 0; i < pairs.size(); ++i) {
    const double scale_m = std::max(pairs[i].sigma_m, median_m);
    pairs[i].weight = 1 / (scale_m * scale_m + misses_m[i] * misses_m[i] / 4);
  }
  return median_m;
}

}  // namespace

WorldFrame AlignToFixes(const std::vector<LocalPose>& poses, const Eigen::Vector3d& antenna_m,
                        const std::vector<PlacedFix>& fixes, Remarks& remarks) {
  constexpr size_t kMinPairs = 5;
  constexpr int kRounds = 10;
  constexpr double kMinSigmaM = 0.02;
  constexpr double kMaxTurnDoubtDeg = 3;
  // Beyond three of the fixes' standard deviations.
  constexpr double kWarnMissM = 0.1;
  constexpr double kMaxMissM = 2;

  // The poses' frame is level where they start.
  std::optional<Geodetic> origin;
  std::vector<AntennaPair> pairs;
  std::vector<double> sigmas_m;
  for (const PlacedFix& fix : fixes) {
    const std::optional<Eigen::Vector3d> local_m = AntennaAt(fix.time, poses, antenna_m);
    if (!local_m) continue;
    if (!origin) origin = fix.position;
    const double sigma_m = sigmas_m.emplace_back(std::max(fix.sigma_m, kMinSigmaM));
    pairs.push_back({*local_m, EnuOffset(*origin, fix.position), sigma_m, 1 / (sigma_m * sigma_m)});
  }
  if (pairs.size() < kMinPairs) {
    throw Error("--align-to-fixes needs {} fixes from the time of the poses, and there are {}",
                kMinPairs, pairs.size());
  }
  LevelFit fit = FitLevel(pairs);
  double miss_m = 0;
  for (int round = 0; round < kRounds; ++round) {
    miss_m = Reweigh(fit, pairs);
    fit = FitLevel(pairs);
  }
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
  return {*origin, fit.T_enu_local};
}

}  // namespace wayfix::importer
