#include "core/runtime/replay.h"

#include <cmath>
#include <deque>
#include <utility>

#include "core/base/error.h"
#include "core/base/wire.h"
#include "core/geo/convert.h"
#include "core/runtime/filter_one.h"
#include "core/runtime/notes.h"

namespace wayfix::live {
namespace {

Sensor SensorOf(const v1::Frame& frame) {
  if (frame.has_imu()) return Sensor::kImu;
  if (frame.has_sweep()) return Sensor::kLidar;
  if (frame.has_gnss_fix()) return Sensor::kGnss;
  if (frame.has_gnss_raw()) return Sensor::kGnssRaw;
  return frame.has_wheel_speed() ? Sensor::kWheel : Sensor::kUnknown;
}

/// The first recordings have no bound in the map. Their filter had fewer states, and so summed in
/// another order, which changes the last bits.
bool IsRecordedAs(const v1::Estimate& estimate, std::string_view bytes) {
  constexpr double kRoundingM = 1e-6;
  if (estimate.SerializeAsString() == bytes) return true;
  v1::Estimate recorded;
  return wire::TryParse(bytes, recorded) && recorded.has_position() &&
         recorded.map_bound_m() == 0 && recorded.time_ns() == estimate.time_ns() &&
         recorded.status() == estimate.status() &&
         std::abs(recorded.horizontal_bound_m() - estimate.horizontal_bound_m()) < kRoundingM &&
         EnuOffset(FromProto(recorded.position()), FromProto(estimate.position())).norm() <
             kRoundingM;
}

class Replayer {
 public:
  Replayer(Localizer& localizer, const ReplayListener& listener)
      : localizer_(localizer), listener_(listener), filter_one_(localizer.MakePredictor()) {}

  void TakeFrame(v1::Frame frame, uint64_t sweep_number) {
    estimate_.reset();
    if (frame.has_imu()) estimate_ = filter_one_.Take(frame.imu());
    if (estimate_) listener_.estimate(*estimate_);
    waiting_.push_back({std::move(frame), sweep_number});
  }

  /// Returns whether the note made sense.
  bool TakeNote(std::string_view topic, std::string_view bytes) {
    if (topic == kEstimateTopic) {
      const bool same = estimate_ && IsRecordedAs(*estimate_, bytes);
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
    if (!IsWaiting(step.handover_after_frame())) return false;
    HandOver(step.handover_after_frame());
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
  }

  void HandOver(uint64_t after_frame) {
    while (fused_ < after_frame) FuseNext();
    Predictor predictor = localizer_.MakePredictor();
    for (const Waiting& later : waiting_) {
      if (later.frame.has_imu()) predictor.Advance(later.frame.imu());
    }
    filter_one_.Adopt(std::move(predictor));
  }

  Localizer& localizer_;
  const ReplayListener& listener_;
  FilterOne filter_one_;
  std::deque<Waiting> waiting_;
  uint64_t fused_ = 0;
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
