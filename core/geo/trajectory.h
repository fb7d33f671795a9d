#pragma once

#include <optional>
#include <vector>

#include "core/geo/pose.h"
#include "core/geo/time.h"

namespace wayfix {

struct TimedPose {
  Time time;
  Pose pose;
  /// What its source states of the position, and of its whole frame against the earth. 0 if
  /// nothing.
  float position_sigma_m = 0;
  float origin_sigma_m = 0;
};

/// Poses over time, to be read at any instant between them.
class Trajectory {
 public:
  /// Nothing is interpolated between poses further apart than this.
  static constexpr Duration kMaxGap = std::chrono::milliseconds(1050);
  /// How far before the first pose and after the last one the motion is carried on.
  static constexpr Duration kMaxExtrapolation = std::chrono::milliseconds(60);

  /// Takes poses in any order. Of several with one time, the first counts.
  explicit Trajectory(std::vector<TimedPose> poses);

  /// The pose at `time`, or nothing outside the trajectory and inside its gaps.
  std::optional<Pose> PoseAt(Time time) const;

  /// The pose at `time` with the mean rates over `span` around it, cut to where poses exist.
  std::optional<Motion> MotionAt(Time time, Duration span) const;

  /// Of the poses that it holds, which must be some.
  const TimedPose& Nearest(Time time) const;

  const std::vector<TimedPose>& poses() const { return poses_; }

 private:
  std::vector<TimedPose> poses_;
};

/// The motion that poses give a sweep. One that `is_deskewed` needs no more than a pose of its own
/// time.
std::optional<Motion> MotionOfSweep(const Trajectory& poses, Time time, bool is_deskewed);

}  // namespace wayfix
