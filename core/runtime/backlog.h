#pragma once

#include <deque>
#include <vector>

#include "core/runtime/packet.h"

namespace wayfix::live {

struct BacklogLimits {
  /// Enough for the sweeps that come during a few wide searches.
  size_t sweeps = 32;
  size_t sweep_bytes = size_t{256} << 20;
  /// Of all other frames: about five minutes at 200 Hz.
  size_t frames = 65'536;
  size_t frame_bytes = size_t{64} << 20;
};

/// The frames that wait for filter 2, in the order of their arrival. When it is full the oldest
/// make room. Not thread-safe.
class Backlog {
 public:
  struct Losses {
    uint64_t sweeps = 0;
    uint64_t frames = 0;
    /// The number of the newest of those other frames.
    uint64_t last_frame = 0;
  };

  explicit Backlog(const BacklogLimits& limits) : limits_(limits) {}

  void Push(const Packet& packet);
  /// It must not be empty.
  Packet Pop();
  void KeepOnlyNewestSweep();

  size_t size() const { return sweeps_.packets.size() + others_.packets.size(); }
  bool IsSweepNext() const;
  /// How many have ever been pushed.
  uint64_t sweeps_pushed() const { return sweeps_pushed_; }
  /// All but the sweeps.
  std::vector<Packet> FramesAfter(uint64_t number) const;

  const Losses& losses() const { return losses_; }
  /// The numbers of the frames that were dropped since the last call.
  std::vector<uint64_t> TakeDropped();

 private:
  struct Lane {
    std::deque<Packet> packets;
    size_t bytes = 0;

    void Push(const Packet& packet);
    Packet Pop();
  };

  void DropOldestSweep();

  BacklogLimits limits_;
  Lane sweeps_;
  Lane others_;
  uint64_t sweeps_pushed_ = 0;
  Losses losses_;
  std::vector<uint64_t> dropped_;
};

}  // namespace wayfix::live
