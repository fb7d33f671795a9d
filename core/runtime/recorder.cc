#include "core/runtime/recorder.h"

#include <chrono>
#include <iterator>
#include <utility>

#include "core/runtime/notes.h"

namespace wayfix::live {
namespace {

v1::LogHeader RecordingHeader(const v1::Rig& rig) {
  v1::LogHeader header;
  *header.mutable_rig() = rig;
  header.set_source("recorded by wayfix serve");
  return header;
}

}  // namespace

Recorder::Recorder(const std::filesystem::path& path, const v1::Rig& rig, v1::LiveSetup setup,
                   size_t max_queue_bytes)
    : max_queue_bytes_(max_queue_bytes),
      log_(std::in_place, path, RecordingHeader(rig), mcap::Writer::Mode::kGrowing),
      unwritten_setup_(std::move(setup)),
      thread_([this] { Run(); }) {}

void Recorder::Add(Entry entry) {
  if (overflowed_ || failed_) return;
  const size_t size = SizeOf(entry);
  overflowed_ = queued_bytes_ + size > max_queue_bytes_;
  if (overflowed_) return;
  queued_bytes_ += size;
  outbox_.push_back(std::move(entry));
}

void Recorder::Post() {
  if (outbox_.empty()) return;
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) MoveOutboxToQueue();
}

void Recorder::Close() {
  if (!thread_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    MoveOutboxToQueue();
  }
  closing_ = true;
  thread_.join();
}

std::string Recorder::fault() const {
  if (failed_) return failure_;
  return overflowed_ ? "the disk cannot keep up with the frames" : "";
}

size_t Recorder::SizeOf(const Entry& entry) {
  constexpr size_t kAboutAnEstimate = 1024;
  const Packet* packet = std::get_if<Packet>(&entry);
  return kAboutAnEstimate + (packet != nullptr ? packet->bytes.view.size() : 0);
}

void Recorder::MoveOutboxToQueue() {
  if (!failed_) std::ranges::move(outbox_, std::back_inserter(queue_));
  outbox_.clear();
}

void Recorder::Run() {
  try {
    WriteUntilClosed();
    WriteSetupOnce();
    log_->Commit();
  } catch (const std::exception& error) {
    failure_ = error.what();
    failed_ = true;
    std::vector<Entry> unwritten;  // Freed with the lock released.
    const std::scoped_lock lock(mutex_);
    unwritten.swap(queue_);
  }
}

void Recorder::WriteUntilClosed() {
  using Clock = std::chrono::steady_clock;
  constexpr auto kPause = std::chrono::milliseconds(20);
  constexpr auto kFlushPeriod = std::chrono::milliseconds(500);
  Clock::time_point flushed = Clock::now();
  std::vector<Entry> entries;
  for (bool last = false; !last; entries.clear()) {
    std::this_thread::sleep_for(kPause);
    last = closing_;
    {
      const std::scoped_lock lock(mutex_);
      entries.swap(queue_);
    }
    for (Entry& waiting : entries) {
      const Entry entry = std::move(waiting);
      Write(entry);
      queued_bytes_ -= SizeOf(entry);
    }
    if (Clock::now() - flushed < kFlushPeriod) continue;
    log_->Flush();
    flushed = Clock::now();
  }
}

void Recorder::Write(const Entry& entry) {
  if (const auto* packet = std::get_if<Packet>(&entry)) {
    const v1::Frame frame = Parse(*packet);
    if (frame.content_case() == v1::Frame::CONTENT_NOT_SET) {
      v1::LiveStep step;
      step.set_unreadable_frame(std::string(packet->bytes.view));
      Write(step);
      return;
    }
    time_ns_ = ArrivalTimeNs(frame);
    WriteSetupOnce();
    log_->Write(frame);
  } else if (const auto* step = std::get_if<v1::LiveStep>(&entry)) {
    WriteSetupOnce();
    log_->WriteNote(kStepTopic, *step, time_ns_);
  } else {
    log_->WriteNote(kEstimateTopic, std::get<v1::Estimate>(entry), time_ns_);
  }
}

// It waits for the first frame, whose time it takes.
void Recorder::WriteSetupOnce() {
  if (!unwritten_setup_) return;
  unwritten_setup_->set_format_version(kNotesFormatVersion);
  log_->WriteNote(kSetupTopic, *unwritten_setup_, time_ns_);
  unwritten_setup_.reset();
}

}  // namespace wayfix::live
