#pragma once

#include <Eigen/Core>
#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/eval/trajectory_reader.h"

namespace wayfix::eval {

using Tally = std::map<std::string, uint64_t>;

/// A run's summary.json, of any version so far.
struct RunSummary {
  uint64_t format_version = 0;
  uint64_t rows = 0;
  std::vector<std::string> sensors;
  std::string backend;  ///< Empty with no LiDAR.
  /// Counts by sensor and outcome.
  std::map<std::string, Tally> frames;
  Tally matches;
  Tally rtk_qualities;
  Tally rtk_reasons;
  uint64_t restarts = 0;
  // Version 1 has neither of these.
  std::string source;
  Eigen::Vector3d antenna_position_m = Eigen::Vector3d::Zero();
  // These are from version 3 on.
  bool is_local = false;
  Tally map_statuses;
  std::string why_bounds_differ;
  /// A part's name, verdict and estimate, for each. Earlier runs of that version have none.
  std::vector<std::array<std::string, 3>> rig;
  std::string rig_fault;
};

struct Run {
  std::filesystem::path trajectory_path;
  std::vector<TrajectoryRow> rows;  ///< Never empty.
  /// A trajectory from another program has none.
  std::optional<RunSummary> summary;
};

/// Reads a run's folder, or a trajectory file alone. Throws an Error if it is damaged or too new.
Run ReadRun(const std::filesystem::path& path);

}  // namespace wayfix::eval
