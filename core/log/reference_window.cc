#include "core/log/reference_window.h"

#include <algorithm>
#include <utility>

#include "core/geo/convert.h"

namespace wayfix {

ReferenceWindow::ReferenceWindow(const std::filesystem::path& log) : reader_(log) {
  Time latest;
  for (v1::ReferencePose pose; reader_.NextValid(pose); ++poses_read_) {
    const Time time = FromUnixNanoseconds(pose.time_ns());
    latest = std::max(latest, time);
    disorder_ = std::max(disorder_, latest - time);
  }
  reader_.Rewind();
}

std::optional<Motion> ReferenceWindow::MotionAt(Time time, Duration span) {
  return Around(time).MotionAt(time, span);
}

const Trajectory& ReferenceWindow::Around(Time time) {
  if (time < first_ || time > last_) MoveTo(time);
  return held_;
}

void ReferenceWindow::MoveTo(Time time) {
  constexpr Duration kReach = std::chrono::seconds(15);
  constexpr Duration kMargin = 2 * Trajectory::kMaxGap;
  std::vector<TimedPose> poses;
  if (time < first_) {
    reader_.Rewind();
  } else {
    poses = held_.poses();
  }
  first_ = time - kReach;
  last_ = time + kReach;

  // One pose beyond each end stays, or a gap there would pass for the end of the trajectory.
  std::optional<TimedPose> before;
  const auto is_passed = [&](const TimedPose& pose) {
    if (pose.time >= first_ - kMargin) return false;
    if (!before || pose.time > before->time) before = pose;
    return true;
  };
  Time latest = poses.empty() ? Time() : poses.back().time;
  std::erase_if(poses, is_passed);
  for (v1::ReferencePose stored; latest - disorder_ <= last_ + kMargin && reader_.Next(stored);) {
    ++poses_read_;
    const TimedPose pose = FromProto(stored);
    latest = std::max(latest, pose.time);
    if (!is_passed(pose)) poses.push_back(pose);
  }
  if (before) poses.push_back(*before);
  held_ = Trajectory(std::move(poses));
}

}  // namespace wayfix
