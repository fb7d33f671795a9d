#pragma once

#include <filesystem>
#include <optional>

#include "core/geo/trajectory.h"
#include "core/log/reference_reader.h"

namespace wayfix {

/// Answers as a Trajectory of all a log's reference poses would, but holds only those near the time
/// that was asked last. While the times go forward it reads each pose once more after opening.
class ReferenceWindow {
 public:
  /// Throws an Error if the log has no reference poses, or a senseless one.
  explicit ReferenceWindow(const std::filesystem::path& log);

  /// `span` is at most a second.
  std::optional<Motion> MotionAt(Time time, Duration span);

  /// It holds the poses within some seconds of `time`.
  const Trajectory& Around(Time time);

  uint64_t poses_read() const { return poses_read_; }
  size_t poses_held() const { return held_.poses().size(); }

 private:
  void MoveTo(Time time);

  ReferenceReader reader_;
  /// The most by which a pose is earlier than one that is stored before it.
  Duration disorder_{0};
  Trajectory held_{{}};
  /// The times that `held_` answers for.
  Time first_ = Time::min();
  Time last_ = Time::min();
  uint64_t poses_read_ = 0;
};

}  // namespace wayfix
