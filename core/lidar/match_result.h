#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <limits>

#include "core/geo/pose.h"
#include "core/map/doubt.h"

namespace wayfix {

enum class MatchStatus {
  kMatched,
  kTooFewPoints,   ///< The sweep fills too few cells: the LiDAR is blinded or blocked.
  kOffMap,         ///< Too little of the sweep lies on mapped cells.
  kOutsideWindow,  ///< The best offset is on the search window's edge, or the structure's is
                   ///< beyond.
  kPoorFit,        ///< Even at the best pose the sweep does not look like the map.
  kAmbiguous,      ///< A search found no one place that fits clearly best.
};

/// A lower-case name for reports, such as "off_map".
const char* Name(MatchStatus status);

/// What one sweep says of the body's pose. It rests on the sweep and the map: the prior only
/// chooses where to look.
struct MatchResult {
  MatchStatus status = MatchStatus::kOffMap;
  /// Parts that were not measured repeat the prior.
  Pose pose;
  /// Of the position's error in east, north and up (m), then of a small rotation of the body about
  /// those axes (rad). Rows and columns of parts that were not measured mean nothing.
  Eigen::Matrix<double, 6, 6> covariance = Eigen::Matrix<double, 6, 6>::Zero();
  bool has_height = false;
  bool has_tilt = false;  ///< The rotation about east and north.
  bool has_heading = false;

  size_t invalid_points = 0;    ///< Dropped for a NaN or infinite value.
  size_t cells = 0;             ///< Cells that the sweep fills.
  double overlap = 0;           ///< The share of those that the map has too.
  double intensity_weight = 0;  ///< The paper's gamma.
  double prominence = 0;        ///< How far the log-likelihood falls along the road, at least.
  /// A search found this place, but it did not win so clearly that one view is proof.
  bool provisional = false;
  /// A search found this place ambiguous since another has the same tall structure.
  bool has_twin = false;
  /// From the prior to the best offset of the search, even if that was turned down.
  Eigen::Vector2d peak_enu_m = Eigen::Vector2d::Zero();
  /// A blend of both costs at the best offset. It compares places for one sweep, and no more.
  double misfit = std::numeric_limits<double>::infinity();
  /// How well the map is known here. `covariance` does not take it in.
  MapDoubt map_doubt;
};

}  // namespace wayfix
