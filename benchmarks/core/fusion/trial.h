#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/log/configuration.h"
#include "tools/eval/score.h"
#include "tools/sim/drive.h"

namespace wayfix::benchmarks {

/// One way of localizing.
struct Method {
  std::string name;
  Configuration configuration;
  bool lidar = true;
  bool gnss = true;
  bool wheel = false;
  /// Start from the true state, for a matcher that could not search the map.
  bool given_start = false;
};

struct TrialResult {
  eval::Score score;
  /// The worst horizontal error inside the scene's tunnel.
  double tunnel_max_m = 0;
  std::optional<double> start_s;
  /// From leaving the tunnel to the first RTK fix.
  std::optional<double> refix_s;
  double fixed_share = 0;
  uint64_t resets = 0;
};

/// Maps a scene, then streams its test pass into a localizer for each method. No log is written.
/// A method starts by itself, from a position that is 10 m off, unless it is given the start.
std::vector<TrialResult> RunTrial(const sim::DriveOptions& options,
                                  const std::vector<Method>& methods);

}  // namespace wayfix::benchmarks
