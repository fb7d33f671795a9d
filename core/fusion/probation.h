#pragma once

#include <optional>

#include "core/geo/earth.h"

namespace wayfix {

/// What a filter's state knows of its place's probation: only what the sweeps in it have said.
enum class Standing { kProven, kOnProbation, kOnProbationSinceStart };

/// The standing of a state that has taken in a sweep.
constexpr Standing StandingAfter(Standing before, bool sweep_is_on_probation) {
  if (!sweep_is_on_probation) return Standing::kProven;
  return before == Standing::kProven ? Standing::kOnProbation : before;
}

/// In a jam, a search can find a false place where the traffic of the map's day lines up with
/// today's. It stops fitting as the vehicle moves. So a place that did not win clearly is on
/// probation until sweeps have gone on fitting along a stretch of road.
class Probation {
 public:
  void Begin() { trial_ = Trial{}; }
  void End() { trial_.reset(); }
  bool is_on() const { return trial_.has_value(); }

  /// Takes each sweep's place, and whether it matched sharply where it was expected.
  void Note(const Geodetic& place, bool fits);

 private:
  struct Trial {
    std::optional<Geodetic> last_place;
    double driven_m = 0;
    double fitting_m = 0;
  };

  std::optional<Trial> trial_;
};

}  // namespace wayfix
