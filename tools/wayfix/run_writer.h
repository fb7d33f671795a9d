#pragma once

#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "wayfix/base/file.h"
#include "wayfix/cli/rtk_table.h"
#include "wayfix/fusion/localizer.h"

namespace wayfix::cli {

/// How a run was made.
struct RunSetup {
  std::vector<std::string> sensors;
  std::string start;
  /// Empty with no LiDAR.
  std::string backend;
  std::string configuration;
};

/// Writes the folder of a run as the results come. It appears only when Commit() succeeds.
class RunWriter {
 public:
  explicit RunWriter(const std::filesystem::path& folder);

  /// Leaves out the estimates from before the first pose.
  void AddEstimate(const v1::Estimate& estimate);
  void AddSweep(uint64_t number, int64_t time_ns, const LocalizerOutput& output);
  /// `output` has an RTK report.
  void AddRtk(int64_t time_ns, const LocalizerOutput& output);
  void AddVerdicts(const std::vector<Verdict>& verdicts);

  void Commit(const RunSetup& setup, const LocalizerCounts& counts);

  uint64_t rows() const { return rows_; }
  const std::map<v1::Estimate::Status, uint64_t>& rows_by_status() const { return rows_by_status_; }

 private:
  /// A row of sweeps.csv, which waits for its sweep's verdict.
  struct SweepRow {
    uint64_t number = 0;
    Time time;
    std::optional<SweepReport> report;
    std::optional<Verdict> verdict;
  };

  void WriteSettledSweeps();
  std::string Summary(const RunSetup& setup, const LocalizerCounts& counts) const;

  OutputFolder folder_;
  OutputFile trajectory_;
  OutputFile tum_;
  OutputFile sweeps_;
  std::optional<RtkTable> rtk_;  // Absent in a run with no raw GNSS.
  std::optional<Geodetic> origin_;
  uint64_t rows_ = 0;
  std::map<v1::Estimate::Status, uint64_t> rows_by_status_;
  std::deque<SweepRow> waiting_sweeps_;
};

}  // namespace wayfix::cli
