#pragma once

#include <map>
#include <optional>
#include <span>
#include <string_view>

#include "core/geo/trajectory.h"
#include "tools/eval/trajectory_reader.h"

namespace wayfix::eval {

/// How far one row is from the reference. Along and across are by the reference's heading.
struct RowError {
  Eigen::Vector3d enu_m;
  double horizontal_m = 0;
  double longitudinal_m = 0;  ///< Positive ahead.
  double lateral_m = 0;       ///< Positive to the right.
  double vertical_m = 0;
  double heading_deg = 0;
};

/// Nothing if the row has no pose, or the reference does not cover its time.
std::optional<RowError> ErrorOfRow(const TrajectoryRow& row, const Trajectory& reference);

/// How far a run is from its reference. Every row with a pose counts, whatever its status.
struct Score {
  size_t rows = 0;
  std::map<std::string_view, size_t> rows_by_status;
  /// Those that have a pose, at a time that the reference covers. With none, all below is 0.
  size_t scored_rows = 0;

  // The columns of the paper's tables. Along and across are by the reference's heading.
  double horizontal_rms_m = 0;
  double horizontal_max_m = 0;
  double longitudinal_rms_m = 0;
  double lateral_rms_m = 0;
  double share_under_30_cm = 0;

  double vertical_rms_m = 0;
  double heading_rms_deg = 0;
  double heading_max_deg = 0;

  /// The mean normalized squared horizontal error, per degree of freedom: 1 if the covariance is
  /// right, more if it claims too much.
  double nees = 0;
  /// Absent if the trajectory states no bound.
  std::optional<double> share_inside_bound;
  /// The worst error of a row that called itself good. Absent if there is none.
  std::optional<double> good_horizontal_max_m;
  /// The same two for the place in the map. They hold if the reference is in the map's own frame.
  std::optional<double> share_inside_map_bound;
  std::optional<double> good_in_map_horizontal_max_m;
};

Score ScoreRun(std::span<const TrajectoryRow> rows, const Trajectory& reference);

/// A run beside its reference.
struct Comparison {
  Trajectory reference;
  Score score;
  /// The run used fixes that are the reference itself, so the score is no measure of accuracy.
  bool circular = false;
};

}  // namespace wayfix::eval
