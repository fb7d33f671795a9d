#include "core/lidar/uncertainty.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "core/geo/angle.h"

namespace wayfix {
namespace {

constexpr double kBlindM2 = 30 * 30;
/// The heading is known from features at a distance, and no better than they are placed.
constexpr double kFeatureRangeM = 15;

/// The variance, in cells squared, from which a direction counts as not measured.
double BlindVariance(const MatcherOptions& options) {
  const double uniform_variance = (Square<double>(options.search.window_cells) - 1) / 12;
  return Square(options.trust.blind_spread) * uniform_variance;
}

/// The window cuts the likelihood off, and is centred on the filter's own prediction. So along a
/// featureless corridor equation 12 would confirm that prediction, sweep after sweep. This takes
/// the window's share of the information out again.
double WithoutWindowM2(double variance, const MatcherOptions& options) {
  const double measured_share = 1 - variance / BlindVariance(options);
  if (measured_share <= 0) return kBlindM2;
  // A peak shared among neighbouring cells is doubt that the refinement resolves.
  const double resolved = options.alignment.refine ? 0.4 : 0;
  const double remaining = std::max(variance - resolved, 0.0);
  return std::min(Square<double>(kCellSizeM) * remaining / measured_share, kBlindM2);
}

/// Whether walls and poles hold the pose in both directions. That speaks for a match where the
/// images have too little in common to: at the edge of a map, or seen from the other side.
bool IsHeldByStructure(const Correction& correction) {
  constexpr float kLeastSupport = 15;
  constexpr float kLeastFittingShare = 0.65F;
  return correction.support >= kLeastSupport &&
         correction.upright_fitting >= kLeastFittingShare * correction.upright;
}

}  // namespace

MatchStatus Judge(const Registration& registration, const MatcherOptions& options) {
  const TrustOptions& trust = options.trust;
  const SearchResult& search = registration.search;
  const auto cells = static_cast<double>(registration.cells);
  if (cells < trust.min_cells) return MatchStatus::kTooFewPoints;
  constexpr double kShareWithStructure = 0.3;
  const double leniency = IsHeldByStructure(registration.correction) ? kShareWithStructure : 1;
  if (search.overlap_cells <
      std::max<double>(trust.min_cells, leniency * trust.min_overlap * cells)) {
    return MatchStatus::kOffMap;
  }
  if (search.contrast < leniency * trust.min_contrast) return MatchStatus::kPoorFit;
  if (search.ridge_at_side) return MatchStatus::kOutsideWindow;
  // A ridge along a corridor may well be highest at the edge. A narrow peak there is the foot of
  // one that lies outside.
  const auto is_cut_off = [&](int peak, double variance) {
    return std::abs(peak) == options.search.window_cells / 2 && variance < BlindVariance(options);
  };
  if (is_cut_off(search.peak_east, search.spread.east_east) ||
      is_cut_off(search.peak_north, search.spread.north_north)) {
    return MatchStatus::kOutsideWindow;
  }
  return MatchStatus::kMatched;
}

Eigen::Matrix<double, 6, 6> Covariance(const Registration& registration, double convergence_rad,
                                       const Eigen::Quaterniond& q_enu_body,
                                       const MatcherOptions& options) {
  const TrustOptions& trust = options.trust;
  const SearchResult& search = registration.search;
  const Spread& spread = search.spread;
  const double half_sum = (spread.east_east + spread.north_north) / 2.0;
  const double half_difference = (spread.east_east - spread.north_north) / 2.0;
  const double stretch = std::hypot(half_difference, spread.east_north);
  const double major_m2 =
      search.blind_along_ridge ? kBlindM2 : WithoutWindowM2(half_sum + stretch, options);
  // Matched at the wrong place along a ridge, a sweep is also less well placed across it.
  constexpr double kAcrossBlindRidgeM2 = 0.04 * 0.04;
  const double minor_m2 = WithoutWindowM2(half_sum - stretch, options) +
                          (search.blind_along_ridge ? kAcrossBlindRidgeM2 : 0);
  const double major_rad = std::atan2(spread.east_north, half_difference) / 2 - convergence_rad;
  const Eigen::Vector2d major_axis(std::cos(major_rad), std::sin(major_rad));

  Eigen::Matrix2d horizontal_m2 =
      (major_m2 - minor_m2) * major_axis * major_axis.transpose() +
      (minor_m2 + Square(trust.position_sigma_m)) * Eigen::Matrix2d::Identity();
  // Where the refinement and the search disagree, either may be right. They do on a smeared map.
  const Eigen::Vector2d refined_m =
      Eigen::Rotation2Dd(-convergence_rad) *
      Eigen::Vector2d(registration.correction.east_m - search.east * kCellSizeM,
                      registration.correction.north_m - search.north * kCellSizeM);
  horizontal_m2 += refined_m * refined_m.transpose();

  const double heading_rad2 =
      Square(Radians(trust.heading_sigma_deg)) + minor_m2 / Square(kFeatureRangeM);
  const double tilt_rad2 = Square(Radians(trust.tilt_sigma_deg));
  Eigen::Matrix<double, 6, 6> covariance = Eigen::Matrix<double, 6, 6>::Zero();
  covariance.diagonal() << 0, 0, Square(trust.height_sigma_m), tilt_rad2, tilt_rad2, heading_rad2;
  covariance.topLeftCorner<2, 2>() = horizontal_m2;
  // On a grade the height is known no better than the place.
  const Eigen::Vector2d grade = (q_enu_body * Eigen::Vector3d::UnitZ()).head<2>();
  covariance(2, 2) += grade.dot(horizontal_m2 * grade);
  return covariance;
}

Eigen::Matrix<double, 6, 6> CovarianceOnStructure(const Correction& correction,
                                                  const TrustOptions& trust) {
  // Points on one surfel err together, so one counts for less than its noise suggests.
  constexpr double kPointSigmaM = 0.25;
  // Whatever has spoilt the images, such as snow, may also have raised the ground.
  constexpr double kGroundSigmaM = 0.1;
  constexpr double kGroundSigmaRad = Radians(0.3);
  const double place_m2 =
      Square(trust.position_sigma_m) + Square(kPointSigmaM) / correction.support;
  const double tilt_rad2 = Square(Radians(trust.tilt_sigma_deg)) + Square(kGroundSigmaRad);
  Eigen::Matrix<double, 6, 6> covariance = Eigen::Matrix<double, 6, 6>::Zero();
  covariance.diagonal() << place_m2, place_m2, Square(trust.height_sigma_m) + Square(kGroundSigmaM),
      tilt_rad2, tilt_rad2,
      Square(Radians(trust.heading_sigma_deg)) + place_m2 / Square(kFeatureRangeM);
  return covariance;
}

}  // namespace wayfix
