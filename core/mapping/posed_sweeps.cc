#include "core/mapping/posed_sweeps.h"

#include <utility>

#include "core/base/error.h"
#include "core/fusion/lidar_input.h"
#include "core/geo/convert.h"

namespace wayfix {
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

PosedSweeps::PosedSweeps(const std::filesystem::path& path, const Slice& slice, Tell warn)
    : log_(path, {.kinds = {v1::Frame::kSweep}, .sweeps = slice}),
      slice_(slice),
      rig_(RigOfSweeps(log_, slice)),
      reference_(path),
      warn_(std::move(warn)) {}

void PosedSweeps::Thin(uint64_t skipped, uint64_t stride) {
  thinned_ = true;
  log_.Select({.kinds = {v1::Frame::kSweep}, .sweeps = slice_.Thinned(in_log(), skipped, stride)});
}

bool PosedSweeps::Next() {
  constexpr Duration kSweepPeriod = std::chrono::milliseconds(100);
  while (log_.Next(frame_)) {
    const std::optional<SweepView> points = ViewOf(frame_.sweep());
    if (!points || !IsValidTime(frame_.sweep().time_ns())) {
      ++malformed_;
      continue;
    }
    const std::optional<Motion> motion =
        reference_.MotionAt(FromUnixNanoseconds(frame_.sweep().time_ns()), kSweepPeriod);
    if (!motion) {
      ++without_pose_;
      continue;
    }
    points_ = *points;
    motion_ = *motion;
    ++given_;
    return true;
  }
  if (thinned_) return false;
  const std::string passed_over = fmt::format(
      "{} have no reference pose at their time, and {} are malformed", without_pose_, malformed_);
  if (given_ == 0) throw Error("{}: no sweep can be used: {}", log_.path().string(), passed_over);
  if (without_pose_ + malformed_ > 0 && warn_) {
    warn_(fmt::format("{}: some sweeps were not used: {}", log_.path().string(), passed_over));
  }
  return false;
}

}  // namespace wayfix
