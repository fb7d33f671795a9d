#include "wayfix/cli/posed_sweeps.h"

#include <spdlog/spdlog.h>

#include "wayfix/base/error.h"
#include "wayfix/fusion/lidar_input.h"

namespace wayfix::cli {
namespace {

LidarRig RigOfSweeps(const LogReader& log, const Slice& slice) {
  const std::optional<LidarRig> rig = ToLidarRig(log.rig());
  if (!rig || log.sweep_count() == 0) {
    throw Error("{}: the log has no sweeps, or its rig no LiDAR", log.path().string());
  }
  if (slice.Count(log.sweep_count()) == 0) {
    throw Error("{}: --sweeps takes none of its {} sweeps", log.path().string(), log.sweep_count());
  }
  return *rig;
}

}  // namespace

PosedSweeps::PosedSweeps(const std::filesystem::path& path, const Slice& slice)
    : log_(path, {.kinds = {v1::Frame::kSweep}, .sweeps = slice}),
      rig_(RigOfSweeps(log_, slice)),
      reference_(log_.ReadReferenceTrajectory()) {}

bool PosedSweeps::Next() {
  constexpr Duration kSweepPeriod = std::chrono::milliseconds(100);
  while (log_.Next(frame_)) {
    const std::optional<SweepView> points = ViewOf(frame_.sweep());
    if (!points) {
      ++malformed_;
      continue;
    }
    const Time time = FromUnixNanoseconds(frame_.sweep().time_ns());
    const std::optional<Motion> motion = reference_.MotionAt(time, kSweepPeriod);
    if (!motion) {
      ++without_pose_;
      continue;
    }
    points_ = *points;
    motion_ = *motion;
    ++given_;
    return true;
  }
  const std::string passed_over = fmt::format(
      "{} have no reference pose at their time, and {} are malformed", without_pose_, malformed_);
  if (given_ == 0) throw Error("{}: no sweep can be used: {}", log_.path().string(), passed_over);
  if (without_pose_ + malformed_ > 0) {
    spdlog::warn("{}: some sweeps were not used: {}", log_.path().string(), passed_over);
  }
  return false;
}

}  // namespace wayfix::cli
