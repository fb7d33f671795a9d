#pragma once

#include <Eigen/Core>

#include "core/lidar/backend/registration.h"
#include "core/lidar/match_result.h"
#include "core/lidar/options.h"

namespace wayfix {

/// Whether a registration can be believed at all.
MatchStatus Judge(const Registration& registration, const MatcherOptions& options);

/// MatchResult::covariance. `convergence_rad` is the grid's at the vehicle.
Eigen::Matrix<double, 6, 6> Covariance(const Registration& registration, double convergence_rad,
                                       const Eigen::Quaterniond& q_enu_body,
                                       const MatcherOptions& options);

/// The same for a pose that the structure holds with no help from the images.
Eigen::Matrix<double, 6, 6> CovarianceOnStructure(const Correction& correction,
                                                  const TrustOptions& trust);

}  // namespace wayfix
