#include "core/ins/corridor.h"

#include <algorithm>
#include <cmath>

#include "core/ins/filter.h"

namespace wayfix::ins {
namespace {

/// Replaces the east and north rows by their projection, with noise of their own.
void ProjectHorizontalRows(const Eigen::Matrix2d& projection, double variance_m2,
                           Observation& observation) {
  Observation::Square map = Observation::Square::Identity();
  map.topLeftCorner<2, 2>() = projection;
  const Observation original = observation;
  observation.residual = map.lazyProduct(original.residual);
  observation.jacobian = map.lazyProduct(original.jacobian);
  observation.persistent = map.lazyProduct(original.persistent);
  for (int row = 0; row < 2; ++row) {
    observation.noise.row(row).setZero();
    observation.noise.col(row).setZero();
    observation.noise(row, row) = variance_m2;
  }
}

}  // namespace

Observation WithoutBlindDirections(Observation observation, const FilterState& state,
                                   double blind_sigma_m, double axis_tolerance_rad) {
  const Eigen::Matrix2d noise_m2 = observation.noise.topLeftCorner<2, 2>();
  const double along_sigma_m = WorstSigma(noise_m2(0, 0), noise_m2(1, 1), noise_m2(0, 1));
  if (along_sigma_m <= blind_sigma_m) return observation;
  const double axis_rad = std::atan2(2 * noise_m2(0, 1), noise_m2(0, 0) - noise_m2(1, 1)) / 2;
  const Eigen::Vector2d along(std::cos(axis_rad), std::sin(axis_rad));
  const Eigen::Vector2d across(-along.y(), along.x());
  const double across_m2 = across.dot(noise_m2 * across);
  if (across_m2 > blind_sigma_m * blind_sigma_m) {
    ProjectHorizontalRows(Eigen::Matrix2d::Zero(), across_m2, observation);
    return observation;
  }

  // Two thin ellipses that cross at a small angle would pin the position along them, though the
  // angle is only noise. So the measured direction is turned, within the tolerance, to the one
  // whose error is uncorrelated with the state's error along the corridor.
  const Eigen::Matrix2d prior_m2 = observation.jacobian.topRows<2>().lazyProduct(
      TimesTransposed(state.covariance, observation.jacobian).leftCols<2>());
  const double lean = across.dot(prior_m2 * along) / along.dot(prior_m2 * along);
  const double max_lean = std::tan(axis_tolerance_rad);
  const Eigen::Vector2d measured =
      (across - std::clamp(lean, -max_lean, max_lean) * along).normalized();
  // The match's shift along the corridor leaks into that direction by the axis's error.
  const double leak_m = max_lean * along.dot(observation.residual.head<2>());
  ProjectHorizontalRows(measured * measured.transpose(), across_m2 + leak_m * leak_m, observation);
  return observation;
}

}  // namespace wayfix::ins
