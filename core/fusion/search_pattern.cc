#include "core/fusion/search_pattern.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/geo/angle.h"

namespace wayfix {
namespace {

constexpr int kAreas = 19;

/// The centres of a honeycomb, from the inside out, in radii of the circles that then leave no gap.
Eigen::Vector3d CentreOf(int turn) {
  if (turn == 0) return Eigen::Vector3d::Zero();
  constexpr double kSpacing = std::numbers::sqrt3;
  const int ring = (turn - 1) / 6;
  const double distance = ring == 0 ? kSpacing : ring == 1 ? 3 : 2 * kSpacing;
  const double bearing_rad = Radians(60 * turn + (ring == 1 ? 30 : 0));
  return {distance * std::sin(bearing_rad), distance * std::cos(bearing_rad), 0};
}

}  // namespace

MatchResult SearchPattern::Search(SweepMatcher& matcher, const SweepView& sweep, Time time,
                                  const Motion& guess, const SearchArea& area) {
  MatchResult result;
  for (int tried = 0; tried < kAreas; ++tried, Advance()) {
    Motion moved = guess;
    moved.pose.position = Displace(guess.pose.position, area.radius_m * CentreOf(turn_));
    // A look-alike out here must beat the places around the guess as well.
    SearchArea wider = area;
    wider.structure_radius_m =
        std::max(area.structure_radius_m, area.radius_m * (1 + CentreOf(turn_).norm()));
    result = matcher.Search(sweep, time, moved, wider);
    if (result.status != MatchStatus::kOffMap) break;
  }
  return result;
}

void SearchPattern::Advance() { turn_ = (turn_ + 1) % kAreas; }

}  // namespace wayfix
