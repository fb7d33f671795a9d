#include "tools/eval/score.h"

#include <algorithm>
#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"

namespace wayfix::eval {
namespace {

/// The paper's threshold for a usable position.
constexpr double kUsableErrorM = 0.3;

class Statistic {
 public:
  void Add(double value) {
    ++count_;
    sum_ += value;
    sum_of_squares_ += value * value;
    max_ = std::max(max_, std::abs(value));
  }

  size_t count() const { return count_; }
  double Mean() const { return count_ == 0 ? 0 : sum_ / static_cast<double>(count_); }
  double Rms() const {
    return count_ == 0 ? 0 : std::sqrt(sum_of_squares_ / static_cast<double>(count_));
  }
  double max() const { return max_; }

 private:
  size_t count_ = 0;
  double sum_ = 0;
  double sum_of_squares_ = 0;
  double max_ = 0;
};

double NeesPerDegreeOfFreedom(const TrajectoryRow& row, const Eigen::Vector3d& error_enu_m) {
  // The file rounds a correlation to six places, which may have made it 1.
  const double rho = std::clamp(row.correlation_east_north, -0.9999995, 0.9999995);
  const double east = error_enu_m.x() / row.sigma_east_m;
  const double north = error_enu_m.y() / row.sigma_north_m;
  return (east * east - 2 * rho * east * north + north * north) / (1 - rho * rho) / 2;
}

}  // namespace

std::optional<RowError> ErrorOfRow(const TrajectoryRow& row, const Trajectory& reference) {
  const std::optional<Pose> truth = reference.PoseAt(row.time);
  if (!truth || row.status == "starting") return std::nullopt;

  const Eigen::Vector3d error_m = EnuOffset(truth->position, row.position);
  const double heading_rad = ToAttitude(truth->q_enu_body).heading_rad;
  // Between points of one height: the offset's own horizontal part vanishes at the antipode.
  Geodetic level = row.position;
  level.height_m = truth->position.height_m;
  return RowError{
      .enu_m = error_m,
      .horizontal_m = EnuOffset(truth->position, level).norm(),
      .longitudinal_m = error_m.x() * std::sin(heading_rad) + error_m.y() * std::cos(heading_rad),
      .lateral_m = error_m.x() * std::cos(heading_rad) - error_m.y() * std::sin(heading_rad),
      .vertical_m = row.position.height_m - truth->position.height_m,
      .heading_deg = Degrees(WrapAngle(row.heading_rad - heading_rad))};
}

Score ScoreRun(std::span<const TrajectoryRow> rows, const Trajectory& reference) {
  Score score{.rows = rows.size()};
  Statistic horizontal;
  Statistic good_horizontal;
  Statistic longitudinal;
  Statistic lateral;
  Statistic vertical;
  Statistic heading;
  Statistic usable;
  Statistic nees;
  Statistic inside_bound;
  Statistic good_in_map;
  Statistic inside_map_bound;
  for (const TrajectoryRow& row : rows) {
    ++score.rows_by_status[row.status];
    const std::optional<RowError> error = ErrorOfRow(row, reference);
    if (!error) continue;

    const double horizontal_m = error->horizontal_m;
    horizontal.Add(horizontal_m);
    if (row.status == "good") good_horizontal.Add(horizontal_m);
    if (row.is_good_in_map) good_in_map.Add(horizontal_m);
    if (row.map_bound_m) inside_map_bound.Add(horizontal_m <= *row.map_bound_m ? 1 : 0);
    longitudinal.Add(error->longitudinal_m);
    lateral.Add(error->lateral_m);
    vertical.Add(error->vertical_m);
    heading.Add(error->heading_deg);
    usable.Add(horizontal_m < kUsableErrorM ? 1 : 0);
    nees.Add(NeesPerDegreeOfFreedom(row, error->enu_m));
    if (row.horizontal_bound_m) inside_bound.Add(horizontal_m <= *row.horizontal_bound_m ? 1 : 0);
  }

  score.scored_rows = horizontal.count();
  score.horizontal_rms_m = horizontal.Rms();
  score.horizontal_max_m = horizontal.max();
  score.longitudinal_rms_m = longitudinal.Rms();
  score.lateral_rms_m = lateral.Rms();
  score.share_under_30_cm = usable.Mean();
  score.vertical_rms_m = vertical.Rms();
  score.heading_rms_deg = heading.Rms();
  score.heading_max_deg = heading.max();
  score.nees = nees.Mean();
  if (inside_bound.count() > 0) score.share_inside_bound = inside_bound.Mean();
  if (good_horizontal.count() > 0) score.good_horizontal_max_m = good_horizontal.max();
  if (inside_map_bound.count() > 0) score.share_inside_map_bound = inside_map_bound.Mean();
  if (good_in_map.count() > 0) score.good_in_map_horizontal_max_m = good_in_map.max();
  return score;
}

}  // namespace wayfix::eval
