#include "core/geo/level_fit.h"

#include <algorithm>
#include <cmath>

#include "core/base/quantile.h"

namespace wayfix {
namespace {

LevelFit FitWeighted(const std::vector<LevelPair>& pairs, const std::vector<double>& weights) {
  double total = 0;
  Eigen::Vector3d from_mean_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d to_mean_m = Eigen::Vector3d::Zero();
  for (size_t i = 0; i < pairs.size(); ++i) {
    total += weights[i];
    from_mean_m += weights[i] / total * (pairs[i].from_m - from_mean_m);
    to_mean_m += weights[i] / total * (pairs[i].to_m - to_mean_m);
  }
  double cosine = 0;
  double sine = 0;
  double spread_m2 = 0;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Eigen::Vector3d from_m = pairs[i].from_m - from_mean_m;
    const Eigen::Vector3d to_m = pairs[i].to_m - to_mean_m;
    cosine += weights[i] * (from_m.x() * to_m.x() + from_m.y() * to_m.y());
    sine += weights[i] * (from_m.x() * to_m.y() - from_m.y() * to_m.x());
    spread_m2 += weights[i] / total * from_m.head<2>().squaredNorm();
  }
  const double turn_rad = std::atan2(sine, cosine);
  const Eigen::AngleAxisd turn(turn_rad, Eigen::Vector3d::UnitZ());
  return {Eigen::Translation3d(to_mean_m - turn * from_mean_m) * turn, turn_rad,
          std::sqrt(spread_m2)};
}

}  // namespace

LevelFit FitLevel(const std::vector<LevelPair>& pairs) {
  constexpr int kRounds = 10;
  std::vector<double> weights(pairs.size());
  std::ranges::transform(pairs, weights.begin(),
                         [](const LevelPair& pair) { return 1 / (pair.sigma_m * pair.sigma_m); });
  LevelFit fit = FitWeighted(pairs, weights);
  std::vector<double> misses_m(pairs.size());
  for (int round = 0; round < kRounds; ++round) {
    std::ranges::transform(pairs, misses_m.begin(), [&](const LevelPair& pair) {
      return (fit.T_to_from * pair.from_m - pair.to_m).head<2>().norm();
    });
    const double median_m = MedianOf(misses_m);
    for (size_t i = 0; i < pairs.size(); ++i) {
      const double scale_m = std::max(pairs[i].sigma_m, median_m);
      weights[i] = 1 / (scale_m * scale_m + misses_m[i] * misses_m[i] / 4);
    }
    fit = FitWeighted(pairs, weights);
    fit.miss_m = median_m;
  }
  return fit;
}

}  // namespace wayfix
