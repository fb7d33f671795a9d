#pragma once

#include <atomic>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <variant>
#include <vector>

#include "core/log/log_writer.h"
#include "core/runtime/packet.h"
#include "wayfix/v1/live.pb.h"

namespace wayfix::live {

/// Writes a recording on a thread of its own. If the disk fails or falls too far behind, the
/// recording ends there, since one with a gap could not be replayed. One thread at a time may call
/// it, and only Close() makes that thread wait.
class Recorder {
 public:
  using Entry = std::variant<Packet, v1::LiveStep, v1::Estimate>;

  static constexpr size_t kDefaultQueueBytes = size_t{256} << 20;

  /// Throws an Error if the file exists or cannot be made.
  Recorder(const std::filesystem::path& path, const v1::Rig& rig, v1::LiveSetup setup,
           size_t max_queue_bytes = kDefaultQueueBytes);
  /// One that could not begin, and only tells why.
  explicit Recorder(std::string fault) : failed_(true), failure_(std::move(fault)) {}
  ~Recorder() { Close(); }

  void Add(Entry entry);
  /// Passes what was added to the writing thread, or leaves it for the next call.
  void Post();
  /// Writes the rest, and finishes the file.
  void Close();

  /// Why the recording has ended early. Empty if it has not.
  std::string fault() const;

 private:
  static size_t SizeOf(const Entry& entry);
  void MoveOutboxToQueue();
  void Run();
  void WriteUntilClosed();
  void Write(const Entry& entry);
  void WriteSetupOnce();

  const size_t max_queue_bytes_ = 0;

  // The caller's.
  std::vector<Entry> outbox_;
  bool overflowed_ = false;

  // Shared.
  std::mutex mutex_;
  std::vector<Entry> queue_;
  std::atomic<size_t> queued_bytes_ = 0;
  std::atomic<bool> closing_ = false;
  std::atomic<bool> failed_ = false;
  std::string failure_;  // Written once, before `failed_` is set.

  // The writing thread's.
  std::optional<LogWriter> log_;
  std::optional<v1::LiveSetup> unwritten_setup_;
  int64_t time_ns_ = 0;

  std::thread thread_;
};

}  // namespace wayfix::live
