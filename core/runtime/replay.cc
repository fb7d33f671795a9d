#include "core/runtime/replay.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "core/base/error.h"
#include "core/base/wire.h"
#include "core/runtime/filter_one.h"
#include "core/runtime/notes.h"

namespace wayfix::live {
namespace {

Sensor SensorOf(const v1::Frame& frame) {
  if (frame.has_imu()) return Sensor::kImu;
  if (frame.has_sweep()) return Sensor::kLidar;
  if (frame.has_gnss_fix()) return Sensor::kGnss;
  if (frame.has_gnss_raw()) return Sensor::kGnssRaw;
  if (frame.has_pose_hint()) return Sensor::kPoseHint;
  return frame.has_wheel_speed() ? Sensor::kWheel : Sensor::kUnknown;
}

class Replayer {
 public:
  Replayer(Localizer& localizer, const ReplayListener& listener)
      : localizer_(localizer), listener_(listener), filter_one_(localizer.MakePredictor()) {}

  void TakeFrame(v1::Frame frame, uint64_t sweep_number) {
    estimate_ = filter_one_.Take(frame);
    if (estimate_) listener_.estimate(*estimate_);
    waiting_.push_back({std::move(frame), sweep_number});
  }

  /// Returns whether the note made sense.
  bool TakeNote(std::string_view topic, std::string_view bytes) {
    if (topic == kEstimateTopic) {
      const bool same = estimate_ && estimate_->SerializeAsString() == bytes;
      ++(same ? counts_.same_estimates : counts_.different_estimates);
    }
    if (topic != kStepTopic) return true;
    v1::LiveStep step;
    if (!wire::TryParse(bytes, step)) return false;
    if (!step.unreadable_frame().empty()) TakeFrame({}, 0);
    for (const uint64_t number : step.skipped_frames()) {
      if (!IsWaiting(number)) return false;
      Skip(waiting_[number - fused_ - 1]);
    }
    if (step.handover_after_frame() == 0) return true;
    const uint64_t after_frame = step.handover_after_frame();
    const uint64_t ahead_to_frame = step.handover_ahead_to_frame();
    if (after_frame != fused_ && !IsWaiting(after_frame)) return false;
    while (fused_ < after_frame) FuseNext();
    if (ahead_to_frame == 0) {
      HandOver(localizer_, fused_);
      return true;
    }
    if (!IsWaiting(ahead_to_frame) || (fork_ && ahead_to_frame < forked_to_frame_)) return false;
    WorkAhead(ahead_to_frame);
    HandOver(*fork_, ahead_to_frame);
    return true;
  }

  /// The frames after the last handover change no estimate, but each gets its verdict.
  ReplayCounts Finish() {
    while (!waiting_.empty()) FuseNext();
    return counts_;
  }

 private:
  struct Waiting {
    v1::Frame frame;
    uint64_t sweep_number = 0;
    bool skipped = false;
  };

  bool IsWaiting(uint64_t number) const {
    return number > fused_ && number - fused_ <= waiting_.size();
  }

  /// A long stall must not fill the memory with points.
  static void Skip(Waiting& waiting) {
    waiting.skipped = true;
    if (!waiting.frame.has_sweep()) return;
    const int64_t time_ns = waiting.frame.sweep().time_ns();
    waiting.frame.clear_sweep();
    waiting.frame.mutable_sweep()->set_time_ns(time_ns);
  }

  void FuseNext() {
    const Waiting& next = waiting_.front();
    if (next.skipped) ++counts_.skipped[SensorOf(next.frame)];
    listener_.frame(next.frame, next.sweep_number,
                    next.skipped ? LocalizerOutput{.dropped = Outcome::kOverflow}
                                 : localizer_.Push(next.frame));
    waiting_.pop_front();
    ++fused_;
    fork_.reset();
  }

  /// As Pipeline::WorkAhead(). The sweep that filter 2 was at is the first that it did not skip.
  void WorkAhead(uint64_t to_frame) {
    if (!fork_) {
      fork_.emplace(localizer_.ForkWithoutSweeps());
      const auto sweep = std::ranges::find(waiting_, false, &Waiting::skipped);
      if (sweep != waiting_.end()) fork_->Push(sweep->frame);
      forked_to_frame_ = fused_;
    }
    for (; forked_to_frame_ < to_frame; ++forked_to_frame_) {
      const v1::Frame& frame = waiting_[forked_to_frame_ - fused_].frame;
      if (!frame.has_sweep()) fork_->Push(frame);
    }
  }

  void HandOver(const Localizer& localizer, uint64_t after_frame) {
    Predictor predictor = localizer.MakePredictor();
    for (size_t later = after_frame - fused_; later < waiting_.size() && predictor.has_imu();
         ++later) {
      if (waiting_[later].frame.has_imu()) predictor.Advance(waiting_[later].frame.imu());
    }
    filter_one_.Adopt(std::move(predictor));
  }

  Localizer& localizer_;
  const ReplayListener& listener_;
  FilterOne filter_one_;
  std::deque<Waiting> waiting_;
  uint64_t fused_ = 0;
  std::optional<Localizer> fork_;
  uint64_t forked_to_frame_ = 0;
  std::optional<v1::Estimate> estimate_;  // Of the latest frame.
  ReplayCounts counts_;
};

}  // namespace

std::optional<v1::LiveSetup> ReadSetup(LogReader& log) {
  v1::LiveSetup setup;
  if (!log.ReadFirst(kSetupTopic, setup)) return std::nullopt;
  if (setup.format_version() > kNotesFormatVersion) {
    throw Error(
        "{}: is a recording of format version {}, and this wayfix reads up to {}; upgrade it",
        log.path().string(), setup.format_version(), kNotesFormatVersion);
  }
  return setup;
}

ReplayCounts Replay(LogReader& log, Localizer& localizer, const ReplayListener& listener) {
  Replayer replayer(localizer, listener);
  log.Select({.take_note = [&](std::string_view topic, std::string_view bytes) {
    if (replayer.TakeNote(topic, bytes)) return;
    throw Error("{}: a message on {} does not fit the frames before it; was the recording edited?",
                log.path().string(), topic);
  }});
  for (v1::Frame frame; log.Next(frame);) {
    replayer.TakeFrame(std::exchange(frame, {}), log.sweep_number());
  }
  log.Select({});
  return replayer.Finish();
}

}  // namespace wayfix::live
