#include "core/mapping/posed_sweeps.h"

#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/geo/convert.h"

namespace wayfix {
namespace {

LidarRig RigOfSweeps(const LogReader& log, const Slice& slice) {
  const std::optional<LidarRig> rig = ToLidarRig(log.rig());
  if (!rig || log.sweep_count() == 0) {
    throw Error("{}: the log has no sweeps, or its rig no LiDAR", log.path().string());
  }
  if (slice.Count(log.round_count()) == 0) {
    throw Error("{}: --sweeps takes none of its {} sweeps", log.path().string(), log.sweep_count());
  }
  return *rig;
}

}  // namespace

PosedSweeps::PosedSweeps(const std::filesystem::path& path, const Slice& slice, Tell warn,
                         const SurveyedPoses* survey)
    : log_(path, {.kinds = {v1::Frame::kSweep}, .sweeps = slice, .on_one_clock = true}),
      slice_(slice),
      rig_(RigOfSweeps(log_, slice)),
      viewer_(log_.rig()),
      survey_(survey),
      warn_(std::move(warn)) {
  if (survey_ == nullptr) reference_.emplace(path);
}

bool PosedSweeps::is_local() const {
  return survey_ != nullptr ? survey_->is_local : log_.header().reference_is_local();
}

const Trajectory* PosedSweeps::PosesAround(Time time) {
  if (reference_) return &reference_->Around(time);
  std::vector<const SurveyedLog*> covering;
  for (const SurveyedLog& log : survey_->logs) {
    if (log.trajectory.PoseAt(time)) covering.push_back(&log);
  }
  if (covering.size() <= 1) return covering.empty() ? nullptr : &covering.front()->trajectory;
  // Two vehicles drove at once, or two clocks both count from 0.
  std::erase_if(covering,
                [&](const SurveyedLog* log) { return log->name != log_.path().filename(); });
  if (covering.size() == 1) return &covering.front()->trajectory;
  throw Error(
      "{}: several logs of {} are of its time; give each a file name of its own, and keep that",
      log_.path().string(), survey_->path.string());
}

void PosedSweeps::Thin(uint64_t skipped, uint64_t stride) {
  thinned_ = true;
  log_.Select({.kinds = {v1::Frame::kSweep},
               .sweeps = slice_.Thinned(in_log(), skipped, stride),
               .on_one_clock = true});
}

void PosedSweeps::Skip(uint64_t sweeps) {
  Thin(sweeps / log_.sweeps_per_round(), 1);
  for (uint64_t left = sweeps % log_.sweeps_per_round(); left > 0; --left) log_.Next(frame_);
}

bool PosedSweeps::Next() {
  while (log_.Next(frame_)) {
    const std::optional<SweepView> points = viewer_.View(frame_.sweep());
    if (!points || !IsValidTime(frame_.sweep().time_ns())) {
      ++malformed_;
      continue;
    }
    time_ = FromUnixNanoseconds(frame_.sweep().time_ns());
    const Trajectory* poses = PosesAround(time_);
    const std::optional<Motion> motion =
        poses != nullptr ? MotionOfSweep(*poses, time_, points->time_offset_s == nullptr)
                         : std::nullopt;
    if (!motion) {
      ++without_pose_;
      continue;
    }
    points_ = *points;
    motion_ = *motion;
    const TimedPose& stated = poses->Nearest(time_);
    doubt_ = survey_ != nullptr
                 ? MapDoubt{stated.position_sigma_m, stated.origin_sigma_m}
                 : MapDoubt{0, std::hypot(stated.position_sigma_m, stated.origin_sigma_m)};
    if (is_local()) doubt_.earth_m = 0;
    ++given_;
    return true;
  }
  if (thinned_) return false;
  const std::string passed_over =
      fmt::format("{} have no {} pose at their time, and {} are malformed", without_pose_,
                  survey_ != nullptr ? "surveyed" : "reference", malformed_);
  if (given_ == 0) throw Error("{}: no sweep can be used: {}", log_.path().string(), passed_over);
  if (without_pose_ + malformed_ > 0 && warn_) {
    warn_(fmt::format("{}: some sweeps were not used: {}", log_.path().string(), passed_over));
  }
  return false;
}

}  // namespace wayfix
