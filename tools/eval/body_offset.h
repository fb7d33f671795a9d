#pragma once

#include <optional>
#include <span>
#include <string>

#include "core/geo/trajectory.h"
#include "tools/eval/trajectory_reader.h"

namespace wayfix::eval {

/// An error that stays the same in the vehicle's own axes, as when a run and its reference are of
/// different points of it.
struct BodyOffset {
  /// From the reference's point to the run's: right, forward and up. A part that is not clear is 0.
  Eigen::Vector3d offset_m = Eigen::Vector3d::Zero();
  /// The drive turns too little to tell its level part from a shifted map or a late clock.
  bool is_straight = false;
};

/// Nothing unless it is steady, and beyond what the run's own doubt allows.
std::optional<BodyOffset> FindBodyOffset(std::span<const TrajectoryRow> rows,
                                         const Trajectory& reference);

/// A warning, with whatever else would look the same.
std::string Describe(const BodyOffset& offset);

}  // namespace wayfix::eval
