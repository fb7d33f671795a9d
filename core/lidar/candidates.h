#pragma once

#include <span>
#include <vector>

#include "core/lidar/options.h"
#include "core/lidar/standing_map.h"
#include "core/lidar/sweep_matcher.h"

namespace wayfix {

/// A place that a search has tried.
struct Candidate {
  /// For IsBorneOut(): a place that needs no other proof.
  static constexpr double kSureShare = 0.9;

  MatchResult match;
  /// What the sweep was de-skewed with.
  Eigen::Vector3d velocity_enu_mps = Eigen::Vector3d::Zero();
  /// Whether structure of any height holds it amply.
  bool is_held = false;
  /// Of the same points for every candidate of a search. Empty if the map has no structure.
  std::vector<PointStanding> points;

  int Count(PointStanding standing) const;
  /// Whether the map bears out many tall points, and this share of those that it can judge. The
  /// rest may be lorries.
  bool IsBorneOut(double share = 0.7) const;
  /// How many more points tall structure bears out than the map refutes.
  int TallScore() const;
};

/// Whether two matches are not merely two tries at one pose.
bool AreRivals(const MatchResult& first, const MatchResult& second);

/// The best of some candidates, which is kAmbiguous unless it stands out.
///
/// What is taller than cars does not move, so it speaks first. The images choose only among the
/// places that it leaves, and not if what tells those apart may be parked cars.
MatchResult ChooseAmong(std::span<const Candidate> candidates, const Geodetic& guess,
                        const SearchArea& area, const WideSearchOptions& options);

}  // namespace wayfix
