#include "core/runtime/pipeline.h"

#include <algorithm>
#include <utility>

#include "core/fusion/rig_findings.h"

namespace wayfix::live {
namespace {

void AdvanceThrough(const std::vector<Packet>& packets, Predictor& predictor) {
  for (const Packet& packet : packets) {
    if (packet.kind == v1::Frame::kImu && predictor.has_imu())
      predictor.Advance(Parse(packet).imu());
  }
}

/// A place that a search has found can be borne out only by the sweeps right after it.
bool CallsForNextSweep(const std::optional<SweepReport>& report) {
  if (!report) return false;
  const MatchStatus status = report->match.status;
  return report->followed || (report->searched && (status == MatchStatus::kMatched ||
                                                   status == MatchStatus::kAmbiguous));
}

}  // namespace

Pipeline::Pipeline(Localizer& localizer, const MapFaults& faults, Recorder* recorder,
                   const BacklogLimits& limits)
    : filter_one_(localizer.MakePredictor()),
      recorder_(recorder),
      backlog_(limits),
      localizer_(localizer),
      faults_(faults),
      thread_([this] { RunFilterTwo(); }) {}

Pipeline::~Pipeline() {
  stopping_ = true;
  doorbell_.Ring();
  thread_.join();
}

void Pipeline::Take(SharedBytes message, const Publish& publish) {
  const std::optional<v1::Frame::ContentCase> kind = KindOf(message.view);
  if (!kind) {
    ++garbage_;
    return;
  }
  Packet packet{++frames_, *kind, std::move(message)};
  std::optional<v1::Estimate> estimate;
  if (kind == v1::Frame::kImu) ++imu_samples_;
  if (filter_one_.Answers(*kind)) {
    TryExchange();
    estimate = filter_one_.Take(Parse(packet));
  }
  if (estimate) {
    publish(*estimate);
    ++estimates_;
  }
  if (recorder_ != nullptr) {
    recorder_->Add(packet);
    if (estimate) recorder_->Add(*std::move(estimate));
  }
  outbox_.push_back(std::move(packet));

  // Waking a thread costs more than a sample does, so samples go to filter 2 in batches. A
  // measurement goes at once, and so does the next sample, which releases it.
  constexpr size_t kBatchFrames = 8;
  const bool is_measurement = kind != v1::Frame::kImu && kind != v1::Frame::kWheelSpeed;
  const bool releases = kind == v1::Frame::kImu && std::exchange(awaits_sample_, false);
  awaits_sample_ |= is_measurement;
  ++unannounced_frames_;
  if (is_measurement || releases || unannounced_frames_ >= kBatchFrames) Exchange();
}

void Pipeline::Exchange() {
  if (TryExchange() && std::exchange(unannounced_frames_, 0) > 0) doorbell_.Ring();
}

bool Pipeline::TryExchange() {
  // Memory must have a bound even if the other thread is frozen with the lock, which it holds for
  // microseconds. This is over a second of frames.
  constexpr size_t kMaxOutbox = 256;
  std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock && outbox_.size() < kMaxOutbox) return false;
  if (!lock) lock.lock();
  if (failure_) std::rethrow_exception(failure_);
  for (const Packet& packet : outbox_) backlog_.Push(packet);
  const std::unique_ptr<Handover> handover = std::move(handover_);
  const std::vector<uint64_t> dropped = backlog_.TakeDropped();
  losses_ = backlog_.losses();
  lock.unlock();

  v1::LiveStep step;
  for (const uint64_t number : dropped) step.add_skipped_frames(number);
  // If the backlog has since lost frames, the state may have missed samples on its way forward.
  if (handover && handover->after_frame > losses_.last_frame) {
    Adopt(*handover);
    step.set_handover_after_frame(handover->after_frame);
    step.set_handover_ahead_to_frame(handover->ahead_to_frame);
  }
  outbox_.clear();
  if (recorder_ == nullptr) return true;
  if (!dropped.empty() || step.handover_after_frame() != 0) recorder_->Add(std::move(step));
  recorder_->Post();
  return true;
}

void Pipeline::Adopt(Handover& handover) {
  AdvanceThrough(outbox_, handover.predictor);
  filter_one_.Adopt(std::move(handover.predictor));
  adopted_after_frame_ = handover.after_frame;
  adopted_counts_ = std::move(handover.counts);
  adopted_faults_ = std::move(handover.faults);
  adopted_rig_ = std::move(handover.rig);
}

void Pipeline::Describe(v1::Health& health) const {
  health.set_imu_samples(imu_samples_);
  health.set_estimates(estimates_);
  health.set_garbage_messages(garbage_);
  health.set_dropped_sweeps(losses_.sweeps);
  health.set_skipped_frames(losses_.frames);
  health.set_waiting_frames(frames_ - adopted_after_frame_);
  for (const auto& [sensor, outcomes] : adopted_counts_.frames) {
    for (const auto& [outcome, count] : outcomes) {
      v1::Health::Count& entry = *health.add_outcomes();
      entry.set_sensor(Name(sensor));
      entry.set_outcome(Name(outcome));
      entry.set_frames(count);
    }
  }
  if (adopted_rig_) health.MergeFrom(*adopted_rig_);
  health.set_restarts(adopted_counts_.restarts);
  health.set_map_faults(adopted_faults_.count);
  health.set_map_fault(adopted_faults_.latest);
  if (recorder_ == nullptr) return;
  health.set_recording_fault(recorder_->fault());
  health.set_recording(health.recording_fault().empty() ? v1::Health::WRITING : v1::Health::FAILED);
}

void Pipeline::RunFilterTwo() {
  try {
    while (!stopping_) {
      if (const std::optional<Packet> packet = NextOrHandOver()) Fuse(*packet);
    }
  } catch (...) {
    const std::scoped_lock lock(mutex_);
    failure_ = std::current_exception();
  }
}

std::optional<Packet> Pipeline::NextOrHandOver() {
  // A handover costs a step for each waiting sample, so in a long backlog they must be rare, or
  // filter 2 would never catch up.
  constexpr size_t kFramesBetweenHandovers = 64;
  std::unique_lock lock(mutex_);
  const size_t waiting = backlog_.size();
  const size_t due_after =
      backlog_.IsSweepNext() ? waiting / 2 : std::max(kFramesBetweenHandovers, waiting);
  // Until it has caught up with a fork, its state is the older one.
  const bool is_due =
      waiting == 0 || (frames_since_handover_ >= due_after && fused_frame_ >= forked_to_frame_);
  const bool hands_over = is_due && frames_since_handover_ > 0;
  if (waiting > 0 && !hands_over) {
    sweeps_pushed_at_pop_ = backlog_.sweeps_pushed();
    return backlog_.Pop();
  }
  lock.unlock();
  if (hands_over) {
    frames_since_handover_ = 0;
    ReviewRig();
    HandOver(localizer_, 0);
  } else {
    doorbell_.Wait();
  }
  return std::nullopt;
}

void Pipeline::Fuse(const Packet& packet) {
  // After so many sweeps in a row a search has had its chance.
  constexpr int kMaxFollowUps = 7;
  const v1::Frame frame = Parse(packet);
  // A fork of a start that this very frame makes could not be repeated.
  fusing_ = localizer_.has_started() ? &frame : nullptr;
  const LocalizerOutput output = localizer_.Push(frame);
  fusing_ = nullptr;
  fork_.reset();
  fused_frame_ = packet.number;
  ++frames_since_handover_;
  if (packet.kind != v1::Frame::kSweep) return;

  follow_ups_ =
      CallsForNextSweep(output.sweep) && follow_ups_ < kMaxFollowUps ? follow_ups_ + 1 : 0;
  const std::scoped_lock lock(mutex_);
  // Sweeps pile up only if more than one comes while one is matched.
  const bool overloaded = backlog_.sweeps_pushed() - sweeps_pushed_at_pop_ > 1;
  if (overloaded && follow_ups_ == 0) backlog_.KeepOnlyNewestSweep();
}

void Pipeline::WorkAhead() {
  if (fusing_ == nullptr || !localizer_.has_started()) return;
  std::unique_lock lock(mutex_);
  const std::vector<Packet> waiting = backlog_.FramesAfter(fork_ ? forked_to_frame_ : fused_frame_);
  lock.unlock();
  const auto is_gnss = [](const Packet& packet) {
    return packet.kind == v1::Frame::kGnssFix || packet.kind == v1::Frame::kGnssRaw;
  };
  if (waiting.empty() || (!fork_ && std::ranges::none_of(waiting, is_gnss))) return;
  if (!fork_) fork_.emplace(localizer_.ForkWithoutSweeps()).Push(*fusing_);
  for (const Packet& packet : waiting) fork_->Push(Parse(packet));
  forked_to_frame_ = waiting.back().number;
  HandOver(*fork_, forked_to_frame_);
}

void Pipeline::ReviewRig() {
  constexpr uint64_t kFramesBetweenReviews = 32;
  if (fused_frame_ < rig_frame_ + kFramesBetweenReviews) return;
  rig_frame_ = fused_frame_;
  const std::vector<v1::RigFinding> findings = localizer_.RigFindings();
  auto rig = std::make_shared<v1::Health>();
  rig->mutable_rig()->Add(findings.begin(), findings.end());
  rig->set_rig_fault(DescribeRigFaults(findings));
  rig_ = std::move(rig);
}

void Pipeline::HandOver(const Localizer& localizer, uint64_t ahead_to_frame) {
  auto handover = std::make_unique<Handover>(Handover{
      fused_frame_, localizer.MakePredictor(), localizer_.counts(), faults_, rig_, ahead_to_frame});
  for (uint64_t reached = std::max(fused_frame_, ahead_to_frame); !stopping_;) {
    std::unique_lock lock(mutex_);
    const std::vector<Packet> samples = backlog_.FramesAfter(reached);
    if (samples.empty()) {
      handover_.swap(handover);
      return;
    }
    lock.unlock();
    AdvanceThrough(samples, handover->predictor);
    reached = samples.back().number;
  }
}

}  // namespace wayfix::live
