#pragma once

#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/file.h"
#include "core/fusion/localizer.h"
#include "tools/eval/beliefs.h"
#include "tools/eval/timings.h"
#include "tools/wayfix/output/gnss_rows.h"
#include "tools/wayfix/output/observed_matcher.h"
#include "tools/wayfix/output/two_bounds.h"
#include "tools/wayfix/output/verdict_table.h"

namespace wayfix::cli {

/// How a run was made.
struct RunSetup {
  /// The log's own words on where it is from.
  std::string source;
  Eigen::Vector3d antenna_position_m;
  std::vector<std::string> sensors;
  std::string start;
  /// Empty with no LiDAR.
  std::string backend;
  std::string configuration;
  double replay_s = 0;
  /// At the run's end.
  std::vector<v1::RigFinding> rig_findings;
};

/// Writes the folder of a run as the results come. It appears only when Commit() succeeds.
class RunWriter {
 public:
  /// `is_local` is for a run in a map with a local frame.
  RunWriter(const std::filesystem::path& folder, bool is_local);

  /// Leaves out the estimates from before the first pose.
  void AddEstimate(const v1::Estimate& estimate);
  void AddSweep(uint64_t number, const v1::Sweep& sweep, const LocalizerOutput& output,
                const MatcherWork& work);
  void AddFix(const v1::GnssFix& fix, const LocalizerOutput& output);
  /// `output` has an RTK report.
  void AddRtk(int64_t time_ns, const LocalizerOutput& output);
  void AddVerdicts(const std::vector<Verdict>& verdicts);

  void Commit(const RunSetup& setup, const LocalizerCounts& counts);

  const TwoBounds& bounds() const { return bounds_; }
  uint64_t rows() const { return rows_; }
  const std::map<v1::Estimate::Status, uint64_t>& rows_by_status() const { return rows_by_status_; }

 private:
  /// A row of sweeps.csv, which waits for its sweep's verdict.
  struct SweepRow {
    uint64_t number = 0;
    Time time;
    std::optional<SweepReport> report;
    std::optional<Verdict> verdict;
    int lidar = 0;
  };

  void WriteSettledSweeps();
  std::string Summary(const RunSetup& setup, const LocalizerCounts& counts) const;

  bool is_local_;
  TwoBounds bounds_;
  OutputFolder folder_;
  OutputFile trajectory_;
  OutputFile tum_;
  OutputFile sweeps_;
  // Each of these files is made for its first entry.
  std::optional<VerdictTable> rtk_;
  std::optional<VerdictTable> fixes_;
  std::optional<eval::BeliefWriter> beliefs_;
  eval::Timings timings_;
  std::optional<Time> previous_estimate_;
  std::optional<Geodetic> origin_;
  uint64_t rows_ = 0;
  std::map<v1::Estimate::Status, uint64_t> rows_by_status_;
  std::deque<SweepRow> waiting_sweeps_;
};

}  // namespace wayfix::cli
