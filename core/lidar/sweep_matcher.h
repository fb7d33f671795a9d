#pragma once

#include <algorithm>
#include <limits>
#include <numbers>
#include <optional>

#include "core/geo/grid.h"
#include "core/geo/pose.h"
#include "core/geo/time.h"
#include "core/lidar/match_result.h"
#include "core/map/sweep/sweep_view.h"

namespace wayfix {

/// How far from a guess the truth may be.
struct SearchArea {
  /// For a vehicle that knows which level it is on.
  static constexpr double kSameLevelM = 2;

  struct Circle {
    Geodetic centre;
    double radius_m = 0;
  };

  double radius_m = 0;
  double heading_rad = std::numbers::pi;  ///< To either side.
  /// It only chooses among the levels of a place.
  double height_m = std::numeric_limits<double>::infinity();
  /// The guess's own standard deviation, if it has one.
  double sigma_m = 0;
  /// The map's structure is searched this far, if that is further. Infinity is the whole map. A
  /// place beyond `radius_m` wins only if its tall structure is like no other's.
  double structure_radius_m = 0;
  /// Of places with the same tall structure, one in here wins.
  std::optional<Circle> favoured;

  double reach_m() const { return std::max(radius_m, structure_radius_m); }
};

/// What the fusion needs to know of a map before any match.
struct MapFrame {
  std::optional<Grid> grid;
  MapDoubt typical_doubt;
  bool has_structure = false;
  /// The map's middle, if it is small enough to be searched whole.
  std::optional<Geodetic> middle;
};

/// What the fusion needs of LiDAR localization.
class SweepMatcher {
 public:
  virtual ~SweepMatcher() = default;

  /// `prior` is the predicted pose at the sweep's `time`, with the mean rates over the sweep.
  virtual MatchResult Match(const SweepView& sweep, Time time, const Motion& prior) = 0;

  /// Finds a sweep from a guess that may be metres off, with any height. It takes as long as dozens
  /// of matches. The guess's tilt must be good to a few degrees. A matcher that cannot search finds
  /// nothing.
  virtual MatchResult Search(const SweepView& /*sweep*/, Time /*time*/, const Motion& guess,
                             const SearchArea& /*area*/) {
    return {.status = MatchStatus::kAmbiguous, .pose = guess.pose};
  }

  virtual MapFrame frame() const { return {}; }
};

}  // namespace wayfix
