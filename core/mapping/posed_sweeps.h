#pragma once

#include <filesystem>

#include "core/base/remarks.h"
#include "core/fusion/lidar_input.h"
#include "core/log/log_reader.h"
#include "core/log/reference_window.h"
#include "core/map/lidar_rig.h"
#include "core/map/sweep/sweep_view.h"
#include "core/mapping/surveyed_poses.h"

namespace wayfix {

/// Which sweeps of which logs make a map, and by which poses.
struct MapSources {
  std::vector<std::string> logs;
  Slice slice;
  /// Null for the logs' own reference poses.
  const SurveyedPoses* survey = nullptr;
};

/// Reads a log's sweeps, each with the motion that the log's reference poses or a survey give it.
/// Those of all LiDARs come in the frame of the first, and with the rig's clock offsets added.
class PosedSweeps {
 public:
  /// Throws an Error if the log has no LiDAR or no poses, or if `slice` takes no sweep. `survey`
  /// must outlive it.
  PosedSweeps(const std::filesystem::path& path, const Slice& slice, Tell warn = nullptr,
              const SurveyedPoses* survey = nullptr);

  /// Before the first Next(): see Slice::Thinned(), by rounds. Sweeps that cannot be used then go
  /// unremarked.
  void Thin(uint64_t skipped, uint64_t stride);
  /// The same, to go on after so many sweeps were taken().
  void Skip(uint64_t sweeps);

  /// Moves to the next sweep that is well formed and has a pose. At the end it returns false and
  /// warns of how many it passed over, or throws an Error if that was all of them.
  bool Next();

  const LidarRig& rig() const { return rig_; }
  /// Whether the poses are in a frame that is not tied to the earth.
  bool is_local() const;
  double share_read() const { return log_.share_read(); }
  /// How many rounds of sweeps the log has, and how many of them the slice takes.
  uint64_t in_log() const { return log_.round_count(); }
  uint64_t in_slice() const { return slice_.Count(in_log()); }
  /// How many Next() has given or passed over.
  uint64_t taken() const { return given_ + malformed_ + without_pose_; }

  /// Of the current sweep.
  uint64_t number() const { return log_.sweep_number(); }
  uint64_t round() const { return number() / log_.sweeps_per_round(); }
  uint32_t lidar() const { return frame_.sweep().lidar(); }
  Time time() const { return time_; }
  /// As the poses state it. A log's own say nothing of their blur: see PoseDrift.
  const MapDoubt& doubt() const { return doubt_; }
  const SweepView& points() const { return points_; }
  const Motion& motion() const { return motion_; }

 private:
  /// Null if no poses are of that time.
  const Trajectory* PosesAround(Time time);

  LogReader log_;
  Slice slice_;
  LidarRig rig_;
  SweepViewer viewer_;
  const SurveyedPoses* survey_;
  std::optional<ReferenceWindow> reference_;
  Tell warn_;
  v1::Frame frame_;
  SweepView points_;
  Motion motion_;
  Time time_;
  MapDoubt doubt_;
  bool thinned_ = false;
  size_t given_ = 0;
  size_t malformed_ = 0;
  size_t without_pose_ = 0;
};

}  // namespace wayfix
