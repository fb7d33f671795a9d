#include "core/geo/trajectory.h"

#include <algorithm>
#include <utility>

#include "core/geo/rotation.h"

namespace wayfix {

Trajectory::Trajectory(std::vector<TimedPose> poses) : poses_(std::move(poses)) {
  std::ranges::stable_sort(poses_, {}, &TimedPose::time);
  const auto repeats = std::ranges::unique(poses_, {}, &TimedPose::time);
  poses_.erase(repeats.begin(), repeats.end());
}

std::optional<Pose> Trajectory::PoseAt(Time time) const {
  auto next = std::ranges::lower_bound(poses_, time, {}, &TimedPose::time);
  if (next != poses_.end() && next->time == time) return next->pose;
  if (poses_.size() < 2 || time < poses_.front().time - kMaxExtrapolation ||
      time > poses_.back().time + kMaxExtrapolation) {
    return std::nullopt;
  }
  next = std::clamp(next, poses_.begin() + 1, poses_.end() - 1);
  const TimedPose& before = *(next - 1);
  const TimedPose& after = *next;
  if (after.time - before.time > kMaxGap) return std::nullopt;

  const double share = ToSeconds(time - before.time) / ToSeconds(after.time - before.time);
  const Eigen::Vector3d step_enu_m = EnuOffset(before.pose.position, after.pose.position);
  const Eigen::Vector3d turn_rad = Log(before.pose.q_enu_body.conjugate() * after.pose.q_enu_body);
  return Pose{Displace(before.pose.position, share * step_enu_m),
              before.pose.q_enu_body * Exp(share * turn_rad)};
}

const TimedPose& Trajectory::Nearest(Time time) const {
  const auto next = std::ranges::lower_bound(poses_, time, {}, &TimedPose::time);
  const bool is_last_nearer = next == poses_.end() || (next != poses_.begin() &&
                                                       time - (next - 1)->time < next->time - time);
  return is_last_nearer ? *(next - 1) : *next;
}

std::optional<Motion> Trajectory::MotionAt(Time time, Duration span) const {
  const std::optional<Pose> pose = PoseAt(time);
  if (!pose) return std::nullopt;
  const std::optional<Pose> earlier = PoseAt(time - span / 2);
  const std::optional<Pose> later = PoseAt(time + span / 2);
  const double span_s = ToSeconds(span / 2) * ((earlier ? 1 : 0) + (later ? 1 : 0));
  if (span_s <= 0) return std::nullopt;

  const Pose& first = earlier ? *earlier : *pose;
  const Pose& last = later ? *later : *pose;
  return Motion{
      .pose = *pose,
      .velocity_enu_mps = EnuOffset(first.position, last.position) / span_s,
      .angular_rate_body_radps = Log(first.q_enu_body.conjugate() * last.q_enu_body) / span_s};
}

std::optional<Motion> MotionOfSweep(const Trajectory& poses, Time time, bool is_deskewed) {
  constexpr Duration kSweepPeriod = std::chrono::milliseconds(100);
  if (std::optional<Motion> motion = poses.MotionAt(time, kSweepPeriod)) return motion;
  const std::optional<Pose> pose = is_deskewed ? poses.PoseAt(time) : std::nullopt;
  return pose ? std::optional(Motion{*pose}) : std::nullopt;
}

}  // namespace wayfix
