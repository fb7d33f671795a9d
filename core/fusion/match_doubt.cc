#include "core/fusion/match_doubt.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "core/geo/earth.h"

namespace wayfix {
namespace {

/// A blurred map holds things more than once, and a match may hop to another copy.
Eigen::Matrix2d DoubtOfHop(const MatchResult& match, const SweepPrior& prior, double least_blur_m) {
  constexpr double kShortestHopM = 0.125;  // Copies within a cell are one.
  const Eigen::Vector2d step_m =
      EnuOffset(prior.motion.pose.position, match.pose.position).head<2>();
  const double longest_m = match.map_doubt.blur_m - least_blur_m;
  if (!prior.tracking || longest_m <= 0 || step_m.norm() < kShortestHopM)
    return Eigen::Matrix2d::Zero();
  const Eigen::Vector2d hop_m = step_m * longest_m / std::max(longest_m, step_m.norm());
  return hop_m * hop_m.transpose();
}

}  // namespace

Eigen::Matrix2d MatchDoubt::Next(const MatchResult& match, const SweepPrior& prior,
                                 double least_blur_m) {
  // Along a corridor, a sweep that is suddenly sharp has met one small thing with a few beams. It
  // may be a cell or so off, however narrow its peak.
  constexpr double kSharpM = 0.1;
  constexpr double kFewBeamsM = 0.12;
  constexpr double kFading = 0.25;
  Eigen::Matrix2d doubt_m2 = lately_vague_m2_ + DoubtOfHop(match, prior, least_blur_m);

  Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> axes;
  axes.computeDirect(match.covariance.topLeftCorner<2, 2>());
  const Eigen::Vector2d along = axes.eigenvectors().col(1);
  const double vague_m =
      std::clamp(std::sqrt(std::max(0.0, axes.eigenvalues()[1])) - kSharpM, 0.0, kFewBeamsM);
  lately_vague_m2_ *= kFading;
  if (vague_m * vague_m > lately_vague_m2_.trace()) {
    lately_vague_m2_ = vague_m * vague_m * along * along.transpose();
  }
  return doubt_m2;
}

}  // namespace wayfix
