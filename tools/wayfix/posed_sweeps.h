#pragma once

#include <filesystem>

#include "wayfix/io/log_reader.h"
#include "wayfix/map/lidar_rig.h"
#include "wayfix/sweep/sweep_view.h"

namespace wayfix::cli {

/// Reads a log's sweeps, each with the motion that the log's reference poses give it.
class PosedSweeps {
 public:
  /// Throws an Error if the log has no LiDAR or no reference, or if `slice` takes no sweep.
  PosedSweeps(const std::filesystem::path& path, const Slice& slice);

  /// Moves to the next sweep that is well formed and has a pose. At the end it returns false and
  /// says how many it passed over, or throws an Error if that was all of them.
  bool Next();

  const LidarRig& rig() const { return rig_; }
  double share_read() const { return log_.share_read(); }

  /// Of the current sweep.
  const SweepView& points() const { return points_; }
  const Motion& motion() const { return motion_; }

 private:
  LogReader log_;
  LidarRig rig_;
  Trajectory reference_;
  v1::Frame frame_;
  SweepView points_;
  Motion motion_;
  size_t given_ = 0;
  size_t malformed_ = 0;
  size_t without_pose_ = 0;
};

}  // namespace wayfix::cli
