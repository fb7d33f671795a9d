#include "tools/report/series.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "tools/eval/run_format.h"
#include "tools/report/thinning.h"

namespace wayfix::report {
namespace {

using eval::MeasurementRow;
using eval::RowError;
using eval::TrajectoryRow;

constexpr size_t kMaxEstimates = 16000;
constexpr size_t kMaxMeasurements = 6000;
constexpr size_t kMaxBeliefBytes = 2'000'000;

template <typename Row>
size_t FirstFrom(std::span<const Row> rows, Time time) {
  return std::partition_point(rows.begin(), rows.end(),
                              [&](const Row& row) { return row.time < time; }) -
         rows.begin();
}

template <typename Row>
size_t NearestTo(std::span<const Row> rows, Time time) {
  const size_t after = FirstFrom(rows, time);
  if (after == 0) return 0;
  const bool before_is_nearer =
      after == rows.size() || time - rows[after - 1].time < rows[after].time - time;
  return before_is_nearer ? after - 1 : after;
}

/// Leaves out what has no place on the page's time axis. The summary still counts it.
std::span<const MeasurementRow> DuringRun(std::span<const MeasurementRow> rows,
                                          const Subject& subject) {
  constexpr Duration kMargin = std::chrono::milliseconds(200);
  const size_t begin = FirstFrom(rows, subject.start() - kMargin);
  return rows.subspan(begin, FirstFrom(rows, subject.end() + kMargin) - begin);
}

Json ToSeries(const Columns& columns, size_t total) {
  return {{"columns", columns.json()}, {"total", total}};
}

template <typename Row>
void PutUncertainty(const Row& row, Columns& columns) {
  columns.PutNumber("sigma_east", row.sigma_east_m, 4);
  columns.PutNumber("sigma_north", row.sigma_north_m, 4);
  columns.PutNumber("correlation", row.correlation_east_north, 4);
}

void PutEstimate(const Subject& subject, const TrajectoryRow& row, Columns& columns) {
  const Eigen::Vector2d origin_m = subject.grid.Project(subject.origin).position_m;
  const Eigen::Vector2d place_m = subject.grid.Project(row.position).position_m - origin_m;
  columns.PutNumber("x", place_m.x(), 2);
  columns.PutNumber("y", place_m.y(), 2);
  columns.PutNumber("heading", Degrees(row.heading_rad), 1);
  columns.PutNumber("bound", row.horizontal_bound_m, 4);
  PutUncertainty(row, columns);
}

void PutError(const RowError& error, Columns& columns) {
  columns.PutNumber("error", error.horizontal_m, 4);
  columns.PutNumber("error_east", error.enu_m.x(), 4);
  columns.PutNumber("error_north", error.enu_m.y(), 4);
  columns.PutNumber("error_along", error.longitudinal_m, 4);
  columns.PutNumber("error_across", error.lateral_m, 4);
  columns.PutNumber("error_heading", error.heading_deg, 3);
}

/// The fused pose at any time, between the two rows around it.
std::optional<Pose> FusedPoseAt(std::span<const TrajectoryRow> rows, Time time) {
  const size_t after = FirstFrom(rows, time);
  std::vector<TimedPose> poses;
  for (size_t index = std::max<size_t>(after, 1) - 1; index <= after && index < rows.size();
       ++index) {
    const TrajectoryRow& row = rows[index];
    if (row.status == "starting") return std::nullopt;
    poses.push_back(
        {row.time, {row.position, FromAttitude({row.roll_rad, row.pitch_rad, row.heading_rad})}});
  }
  if (poses.size() == 1 && poses.front().time != time) return std::nullopt;
  return poses.size() == 1 ? poses.front().pose : Trajectory(poses).PoseAt(time);
}

/// Measurements of one moment differ in time, and the vehicle moves a metre between them. So each
/// is placed against the fused pose of its own time, less the `lever_arm_m` of its sensor.
void PutMeasurement(const Subject& subject, const MeasurementRow& row,
                    const Eigen::Vector3d& lever_arm_m, Columns& columns) {
  columns.StartRow();
  columns.PutNumber("time", ToSeconds(row.time - subject.start()), 3);
  columns.PutText("outcome", row.outcome);
  if (!row.position) return;
  PutUncertainty(row, columns);
  const std::optional<Pose> fused = FusedPoseAt(subject.run.rows, row.time);
  if (!fused) return;
  const Eigen::Vector3d offset_m =
      EnuOffset(fused->position, *row.position) - fused->q_enu_body * lever_arm_m;
  columns.PutNumber("east", offset_m.x(), 4);
  columns.PutNumber("north", offset_m.y(), 4);
}

/// Refused measurements, and vague ones.
std::vector<Merit> MeritsOf(std::span<const MeasurementRow> rows) {
  return {[rows](size_t index) {
            const std::string& outcome = rows[index].outcome;
            return outcome == "used" || outcome == "redundant" ? 0 : 1;
          },
          [rows](size_t index) {
            return std::hypot(rows[index].sigma_east_m, rows[index].sigma_north_m);
          }};
}

}  // namespace

Json EstimateSeries(const Subject& subject) {
  const std::span<const TrajectoryRow> rows = subject.run.rows;
  std::vector<Merit> merits{
      [&](size_t index) { return rows[index].horizontal_bound_m.value_or(0); },
      [&](size_t index) {
        const std::string_view status = rows[index].status;
        // Having no pose is worst. The other names are in the order of their gravity.
        if (status == "starting") return std::ssize(eval::kStatusNames);
        return std::ranges::find(eval::kStatusNames, status) - eval::kStatusNames.begin();
      }};
  std::vector<std::optional<RowError>> errors(rows.size());
  if (subject.comparison) {
    for (size_t index = 0; index < rows.size(); ++index) {
      errors[index] = eval::ErrorOfRow(rows[index], subject.comparison->reference);
    }
    for (const auto part : {&RowError::horizontal_m, &RowError::longitudinal_m,
                            &RowError::lateral_m, &RowError::heading_deg}) {
      merits.emplace_back([&errors, part](size_t index) {
        return errors[index] ? std::abs((*errors[index]).*part) : 0;
      });
    }
  }

  Columns columns;
  for (const size_t index :
       Thin(rows.size(), kMaxEstimates, merits, NearestTo(rows, subject.moment))) {
    columns.StartRow();
    columns.PutNumber("time", ToSeconds(rows[index].time - subject.start()), 3);
    columns.PutText("status", rows[index].status);
    if (rows[index].status != "starting") PutEstimate(subject, rows[index], columns);
    if (errors[index]) PutError(*errors[index], columns);
  }
  return ToSeries(columns, rows.size());
}

Json SweepSeries(const Subject& subject) {
  const std::span<const MeasurementRow> rows = DuringRun(subject.sweeps, subject);
  std::map<uint64_t, eval::SweepTiming> timings;
  if (subject.timings) {
    for (const eval::SweepTiming& timing : subject.timings->sweeps) timings[timing.sweep] = timing;
  }
  const auto timing_of = [&](const MeasurementRow& row) {
    return row.sweep ? timings[*row.sweep] : eval::SweepTiming{};
  };
  std::vector<Merit> merits = MeritsOf(rows);
  merits.emplace_back([&](size_t index) { return timing_of(rows[index]).match_ms.value_or(0); });
  const size_t side = subject.beliefs ? subject.beliefs->largest_side() : 1;
  const size_t limit = std::min(kMaxMeasurements, kMaxBeliefBytes / (side * side));

  Columns columns;
  for (const size_t index : Thin(rows.size(), limit, merits, NearestTo(rows, subject.moment))) {
    const MeasurementRow& row = rows[index];
    PutMeasurement(subject, row, Eigen::Vector3d::Zero(), columns);
    columns.PutNumber("sweep", row.sweep, 0);
    columns.PutText("match", row.match);
    columns.PutNumber("intensity_weight", row.intensity_weight, 2);
    columns.PutNumber("match_ms", timing_of(row).match_ms, 2);
    columns.PutNumber("search_ms", timing_of(row).search_ms, 1);
    if (!subject.beliefs || !row.sweep) continue;
    if (const std::optional<eval::Belief> belief = subject.beliefs->Find(*row.sweep)) {
      columns.PutText("belief", Base64(belief->levels));
      columns.PutNumber("peak", belief->peak_probability, 4);
    }
  }
  return ToSeries(columns, rows.size());
}

Json GnssSeries(const Subject& subject, const std::vector<MeasurementRow>& all_rows) {
  const std::span<const MeasurementRow> rows = DuringRun(all_rows, subject);
  std::vector<Merit> merits = MeritsOf(rows);
  merits.emplace_back([&](size_t index) { return rows[index].quality == "fixed" ? 0 : 1; });

  Columns columns;
  for (const size_t index :
       Thin(rows.size(), kMaxMeasurements, merits, NearestTo(rows, subject.moment))) {
    const MeasurementRow& row = rows[index];
    PutMeasurement(subject, row, subject.run.summary->antenna_position_m, columns);
    columns.PutText("quality", row.quality);
    columns.PutText("reason", row.reason == "none" ? "" : row.reason);
    columns.PutNumber("satellites", row.satellites, 0);
  }
  return ToSeries(columns, rows.size());
}

}  // namespace wayfix::report
