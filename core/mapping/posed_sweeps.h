#pragma once

#include <filesystem>

#include "core/base/remarks.h"
#include "core/log/log_reader.h"
#include "core/log/reference_window.h"
#include "core/map/lidar_rig.h"
#include "core/map/sweep/sweep_view.h"

namespace wayfix {

/// Reads a log's sweeps, each with the motion that the log's reference poses give it.
class PosedSweeps {
 public:
  /// Throws an Error if the log has no LiDAR or no reference, or if `slice` takes no sweep.
  PosedSweeps(const std::filesystem::path& path, const Slice& slice, Tell warn = nullptr);

  /// Before the first Next(): see Slice::Thinned(). Sweeps that cannot be used then go unremarked.
  void Thin(uint64_t skipped, uint64_t stride);

  /// Moves to the next sweep that is well formed and has a pose. At the end it returns false and
  /// warns of how many it passed over, or throws an Error if that was all of them.
  bool Next();

  const LidarRig& rig() const { return rig_; }
  double share_read() const { return log_.share_read(); }
  /// How many sweeps the log has, and how many of them the slice takes.
  uint64_t in_log() const { return log_.sweep_count(); }
  uint64_t in_slice() const { return slice_.Count(in_log()); }
  /// How many Next() has given or passed over.
  uint64_t taken() const { return given_ + malformed_ + without_pose_; }

  /// Of the current sweep.
  uint64_t number() const { return log_.sweep_number(); }
  const SweepView& points() const { return points_; }
  const Motion& motion() const { return motion_; }

 private:
  LogReader log_;
  Slice slice_;
  LidarRig rig_;
  ReferenceWindow reference_;
  Tell warn_;
  v1::Frame frame_;
  SweepView points_;
  Motion motion_;
  bool thinned_ = false;
  size_t given_ = 0;
  size_t malformed_ = 0;
  size_t without_pose_ = 0;
};

}  // namespace wayfix
