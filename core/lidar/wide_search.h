#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "core/lidar/backend/backend.h"
#include "core/lidar/backend/map_window.h"
#include "core/lidar/options.h"
#include "core/lidar/overview.h"
#include "core/lidar/sweep_matcher.h"

namespace wayfix {

/// Where a sweep might lie: its origin's place from the map overview's centre, and its turn.
struct Proposal {
  int east_m = 0;
  int north_m = 0;
  double yaw_rad = 0;
  double height_m = 0;  ///< Over the ellipsoid.
  float score = 0;
};

/// The height at which a sweep's ground lies on the map's, if any of it does.
std::optional<double> HeightAt(const Proposal& proposal, const Overview& sweep,
                               const Overview& map);

/// The coarse half of finding a sweep with no good prior: every place at 1 m and every heading at a
/// few degrees, scored on shade and relief.
///
/// It shrinks the world eightfold, so that a metre becomes a cell. A back end then scores one
/// heading as it would any sweep, with the same kernels.
class WideSearch {
 public:
  /// The sweep's range for this search. With the widest radius it stays within the loaded tiles.
  static constexpr float kRangeM = 38;

  static Plan MakePlan(const MatcherOptions& options);

  /// `backend` was made from MakePlan().
  WideSearch(std::unique_ptr<Backend> backend, const WideSearchOptions& options);

  /// The best few places that are well apart, best first. It calls `pause` at each heading.
  std::vector<Proposal> Propose(const Overview& sweep, const Overview& map, const SearchArea& area,
                                const std::function<void()>& pause = nullptr);

 private:
  std::unique_ptr<Backend> backend_;
  WideSearchOptions options_;
  MapWindow window_;
};

}  // namespace wayfix
