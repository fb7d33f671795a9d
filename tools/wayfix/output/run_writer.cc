#include "tools/wayfix/output/run_writer.h"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/fusion/health.h"
#include "core/fusion/rig_findings.h"
#include "core/geo/convert.h"
#include "core/geo/pose_text.h"
#include "tools/eval/run_format.h"
#include "tools/eval/tum.h"
#include "tools/wayfix/output/rig_output.h"

namespace wayfix::cli {
namespace {

constexpr std::string_view kEstimateColumns =
    "velocity_east_mps,velocity_north_mps,velocity_up_mps,sigma_east_m,sigma_north_m,sigma_up_m,"
    "correlation_east_north,sigma_heading_deg,horizontal_bound_m";
constexpr std::string_view kMapColumns =
    "map_bound_m,x_m,y_m,z_m,earth_offset_east_m,earth_offset_north_m,earth_offset_up_m,clock";
constexpr std::string_view kCoverColumns = "match,cells,overlap,invalid_points";
constexpr std::string_view kMatchColumns =
    "sigma_east_m,sigma_north_m,shift_east_m,shift_north_m,intensity_weight,"
    "correlation_east_north";

bool IsRunFile(const std::filesystem::path& relative_path) {
  return std::ranges::count(eval::kRunFiles, relative_path.string()) > 0;
}

/// An empty cell for each of `columns`.
std::string EmptyCells(std::string_view columns) {
  std::string commas(std::ranges::count(columns, ','), ',');
  return commas;
}

std::string EstimateCells(const v1::Estimate& estimate) {
  const auto sigma = [&](int axis) { return std::sqrt(estimate.pose_covariance(6 * axis + axis)); };
  const v1::Vector3& velocity = estimate.velocity_enu_mps();
  return fmt::format("{:.4f},{:.4f},{:.4f},{:.5f},{:.5f},{:.5f},{:.6f},{:.5f},{:.4f}", velocity.x(),
                     velocity.y(), velocity.z(), sigma(0), sigma(1), sigma(2),
                     estimate.pose_covariance(1) / (sigma(0) * sigma(1)), Degrees(sigma(5)),
                     estimate.horizontal_bound_m());
}

std::string MapCells(const v1::Estimate& estimate) {
  const v1::Vector3& offset = estimate.earth_offset_enu_m();
  return fmt::format("{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{}", estimate.map_bound_m(),
                     estimate.x_m(), estimate.y_m(), estimate.z_m(), offset.x(), offset.y(),
                     offset.z(), estimate.on_lidar_clock() ? "lidar" : "receiver");
}

/// Where a sweep was matched in a local map, which its latitude and longitude cannot say.
std::string LocalCells(const std::optional<SweepReport>& report) {
  if (!report || report->match.status != MatchStatus::kMatched) return ",,";
  const Eigen::Vector2d position_m = Grid::Local().Project(report->match.pose.position).position_m;
  return fmt::format(",{:.4f},{:.4f}", position_m.x(), position_m.y());
}

std::string ReportCells(const std::optional<SweepReport>& report, bool is_local) {
  const std::string no_match = EmptyCells(kPoseColumns) + "," + EmptyCells(kMatchColumns);
  if (!report) return EmptyCells(kCoverColumns) + "," + no_match;
  const MatchResult& match = report->match;
  const std::string cover = fmt::format("{},{},{:.4f},{},", Name(match.status), match.cells,
                                        match.overlap, match.invalid_points);
  if (match.status != MatchStatus::kMatched) return cover + no_match;
  const Eigen::Vector3d shift_m = EnuOffset(report->prior.position, match.pose.position);
  const double sigma_east_m = std::sqrt(match.covariance(0, 0));
  const double sigma_north_m = std::sqrt(match.covariance(1, 1));
  return fmt::format("{}{},{:.5f},{:.5f},{:.4f},{:.4f},{:.4f},{:.6f}", cover,
                     PoseCells(match.pose, is_local), sigma_east_m, sigma_north_m, shift_m.x(),
                     shift_m.y(), match.intensity_weight,
                     match.covariance(0, 1) / (sigma_east_m * sigma_north_m));
}

uint64_t PeakMemoryBytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return uint64_t{1024} * usage.ru_maxrss;
}

}  // namespace

RunWriter::RunWriter(const std::filesystem::path& folder, bool is_local)
    : is_local_(is_local),
      folder_(folder, "run", IsRunFile),
      trajectory_(folder_.staging() / eval::kTrajectoryFile),
      tum_(folder_.staging() / eval::kTumFile),
      sweeps_(folder_.staging() / eval::kSweepsFile) {
  trajectory_.Write(fmt::format("time,{},{},status,map_status,{}\n", kPoseColumns, kEstimateColumns,
                                kMapColumns));
  sweeps_.Write(fmt::format("sweep,time,outcome,innovation,{},{},{}{}\n", kCoverColumns,
                            kPoseColumns, kMatchColumns, is_local_ ? ",x_m,y_m" : ""));
}

void RunWriter::AddEstimate(const v1::Estimate& estimate) {
  const Time time = FromUnixNanoseconds(estimate.time_ns());
  const Duration step = time - previous_estimate_.value_or(time);
  // A longer step, or one backward, is a jump of the clock and no time that was replayed.
  if (step > Duration::zero() && step <= Trajectory::kMaxGap) timings_.log_s += ToSeconds(step);
  previous_estimate_ = time;

  std::string cells = EmptyCells(kPoseColumns) + "," + EmptyCells(kEstimateColumns);
  std::string map_cells = EmptyCells(kMapColumns);
  if (estimate.status() != v1::Estimate::STARTING) {
    const Pose pose = PoseOf(estimate);
    if (!origin_) {
      origin_ = pose.position;
      tum_.Write(is_local_ ? eval::LocalTumHeader() : eval::TumHeader(*origin_));
    }
    tum_.Write(is_local_ ? eval::LocalTumLine({time, pose})
                         : eval::TumLine(*origin_, {time, pose}));
    cells = PoseCells(pose, is_local_) + "," + EstimateCells(estimate);
    map_cells = MapCells(estimate);
  }
  if (!origin_) return;
  trajectory_.Write(fmt::format("{},{},{},{},{}\n", FormatUnixSeconds(time), cells,
                                Name(estimate.status()), Name(estimate.map_status()), map_cells));
  bounds_.Add(estimate);
  ++rows_;
  ++rows_by_status_[estimate.status()];
}

void RunWriter::AddSweep(uint64_t number, const v1::Sweep& sweep, const LocalizerOutput& output,
                         const MatcherWork& work) {
  if (work.match_ms || work.search_ms) {
    timings_.sweeps.push_back({number, work.match_ms, work.search_ms});
  }
  // Where a wide search placed the sweep, the belief is that of a match which it overruled.
  if (!work.belief.empty() && output.sweep && !output.sweep->searched) {
    if (!beliefs_) beliefs_.emplace(folder_.staging() / eval::kBeliefsFile, kCellSizeM);
    beliefs_->Add(number, work.belief);
  }
  SweepRow row{number, FromUnixNanoseconds(std::max<int64_t>(sweep.time_ns(), 0)), output.sweep,
               std::nullopt, static_cast<int>(sweep.lidar())};
  if (output.dropped) row.verdict = Verdict{Sensor::kLidar, row.time, *output.dropped};
  waiting_sweeps_.push_back(row);
  WriteSettledSweeps();
}

void RunWriter::AddFix(const v1::GnssFix& fix, const LocalizerOutput& output) {
  if (!fixes_) fixes_.emplace(folder_.staging() / eval::kFixesFile, kFixColumns);
  fixes_->Add(FromUnixNanoseconds(std::max<int64_t>(fix.time_ns(), 0)),
              FixCells(fix, output.dropped == Outcome::kMalformed), output.dropped);
}

void RunWriter::AddRtk(int64_t time_ns, const LocalizerOutput& output) {
  if (!rtk_) rtk_.emplace(folder_.staging() / eval::kRtkFile, kRtkColumns);
  const RtkReport& report = output.rtk.value();
  const bool solved = report.solution.quality != gnss::Quality::kNone;
  rtk_->Add(solved ? gnss::ToUtc(report.solution.time) : FromUnixNanoseconds(time_ns),
            RtkCells(report), output.dropped);
}

void RunWriter::AddVerdicts(const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) {
    if (verdict.sensor == Sensor::kGnssRaw && rtk_) rtk_->Settle(verdict);
    if (verdict.sensor == Sensor::kGnss && fixes_) fixes_->Settle(verdict);
    if (verdict.sensor != Sensor::kLidar) continue;
    const auto row = std::ranges::find_if(waiting_sweeps_, [&](const SweepRow& waiting) {
      return !waiting.verdict && waiting.time == verdict.time && waiting.lidar == verdict.unit;
    });
    if (row != waiting_sweeps_.end()) row->verdict = verdict;
  }
  WriteSettledSweeps();
}

void RunWriter::Commit(const RunSetup& setup, const LocalizerCounts& counts) {
  trajectory_.Commit();
  tum_.Commit();
  sweeps_.Commit();
  if (rtk_) rtk_->Commit();
  if (fixes_) fixes_->Commit();
  if (beliefs_) beliefs_->Commit();
  timings_.replay_s = setup.replay_s;
  timings_.peak_memory_bytes = PeakMemoryBytes();
  WriteFile(folder_.staging() / eval::kTimingsFile, eval::FormatTimings(timings_));
  WriteFile(folder_.staging() / eval::kSummaryFile, Summary(setup, counts));
  WriteFile(folder_.staging() / eval::kConfigFile, setup.configuration);
  folder_.Commit();
}

void RunWriter::WriteSettledSweeps() {
  for (; !waiting_sweeps_.empty() && waiting_sweeps_.front().verdict; waiting_sweeps_.pop_front()) {
    const SweepRow& row = waiting_sweeps_.front();
    const std::optional<double>& innovation = row.verdict->innovation;
    sweeps_.Write(fmt::format(
        "{},{},{},{},{}{}\n", row.number, FormatUnixSeconds(row.time), Name(row.verdict->outcome),
        innovation ? fmt::format("{:.3f}", *innovation) : "", ReportCells(row.report, is_local_),
        is_local_ ? LocalCells(row.report) : ""));
  }
}

std::string RunWriter::Summary(const RunSetup& setup, const LocalizerCounts& counts) const {
  nlohmann::ordered_json json;
  json["format_version"] = eval::kRunFormatVersion;
  json["source"] = setup.source;
  for (const std::string& sensor : setup.sensors) json["sensors"].push_back(sensor);
  json["start"] = setup.start;
  json["backend"] = nullptr;
  if (!setup.backend.empty()) json["backend"] = setup.backend;
  for (const double length_m : setup.antenna_position_m) {
    json["antenna_position_m"].push_back(length_m);
  }
  json["rows"] = rows_;
  for (const auto& [status, rows] : rows_by_status_) json["rows_by_status"][Name(status)] = rows;
  for (const auto& [status, rows] : bounds_.rows_by_map_status())
    json["rows_by_map_status"][Name(status)] = rows;
  json["local_frame"] = is_local_;
  json["why_bounds_differ"] = bounds_.Explain();
  json["rig"] = FindingsAsJson(setup.rig_findings);
  json["rig_fault"] = DescribeRigFaults(setup.rig_findings);
  for (const auto& [sensor, outcomes] : counts.frames) {
    for (const auto& [outcome, count] : outcomes)
      json["frames"][Name(sensor)][Name(outcome)] = count;
  }
  json["matches"] = nlohmann::ordered_json::object();
  for (const auto& [status, count] : counts.matches) json["matches"][Name(status)] = count;
  for (const auto& [quality, count] : counts.rtk_qualities) {
    json["rtk"]["qualities"][std::string(Name(quality))] = count;
  }
  for (const auto& [reason, count] : counts.rtk_reasons) {
    json["rtk"]["not_fixed"][std::string(Name(reason))] = count;
  }
  json["invalid_points"] = counts.invalid_points;
  json["restarts"] = counts.restarts;
  return json.dump(2) + "\n";
}

}  // namespace wayfix::cli
