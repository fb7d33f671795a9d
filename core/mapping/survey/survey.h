#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/base/remarks.h"
#include "core/map/map.h"
#include "core/mapping/survey/track.h"
#include "core/mapping/surveyed_poses.h"

namespace wayfix::survey {

/// Places are in the survey's grid.
using Path = std::vector<Eigen::Vector2d>;

/// Where the poses are too vague for a sharp map.
struct WeakStretch {
  uint64_t first_sweep = 0;
  uint64_t last_sweep = 0;
  double from_s = 0;  ///< From the log's first sweep.
  double to_s = 0;
  double blur_m = 0;  ///< At its worst.
  std::string cause;
  Path path;
};

/// What became of one log.
struct LogOutcome {
  std::string log;
  uint64_t sweeps = 0;
  uint64_t sweeps_left_out = 0;
  uint64_t weak_sweeps = 0;
  double length_m = 0;
  bool has_imu = false;
  /// By its given poses, or else by its odometry alone.
  Path before;
  Path after;
  Path fixes;
  Path rejected_fixes;
  /// How many times worse than they state its fixes are.
  double fix_factor = 1;
  /// How far its given poses were moved, as an RMS on the level. Nothing if none were used.
  std::optional<double> given_moved_m;
  size_t closures = 0;
  size_t closures_to_map = 0;
  std::vector<WeakStretch> weak_stretches;
};

struct Survey {
  Grid grid = Grid::Local();
  /// One for each sweep, in the order of their times.
  std::vector<SurveyedPose> poses;
  std::vector<LogOutcome> logs;
  /// The two ends of each.
  std::vector<std::array<Eigen::Vector2d, 2>> closures;
  size_t dropped_closures = 0;
};

/// Solves one graph over all the tracks. With a `map`, they are fitted to it, and it does not move.
/// Throws an Error that says where and why if a log cannot be placed, or most of it is weak.
Survey Solve(const std::vector<Track>& tracks, const Map* map, const ShowProgress& show);

/// Such as "a.mcap: sweeps 10 to 50 (1.0 to 5.0 s) are vague by up to 0.50 m: ...".
std::string Describe(const LogOutcome& log, const WeakStretch& stretch);

}  // namespace wayfix::survey
