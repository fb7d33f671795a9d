#include "core/runtime/backlog.h"

#include <algorithm>
#include <utility>

namespace wayfix::live {

void Backlog::Lane::Push(const Packet& packet) {
  packets.push_back(packet);
  bytes += packet.bytes.view.size();
}

Packet Backlog::Lane::Pop() {
  Packet packet = std::move(packets.front());
  packets.pop_front();
  bytes -= packet.bytes.view.size();
  return packet;
}

void Backlog::Push(const Packet& packet) {
  if (packet.kind == v1::Frame::kSweep) {
    sweeps_.Push(packet);
    ++sweeps_pushed_;
  } else {
    others_.Push(packet);
  }
  while (sweeps_.packets.size() > limits_.sweeps || sweeps_.bytes > limits_.sweep_bytes) {
    DropOldestSweep();
  }
  while (others_.packets.size() > limits_.frames || others_.bytes > limits_.frame_bytes) {
    losses_.last_frame = dropped_.emplace_back(others_.Pop().number);
    ++losses_.frames;
  }
}

Packet Backlog::Pop() { return IsSweepNext() ? sweeps_.Pop() : others_.Pop(); }

void Backlog::KeepOnlyNewestSweep() {
  while (sweeps_.packets.size() > 1) DropOldestSweep();
}

bool Backlog::IsSweepNext() const {
  if (sweeps_.packets.empty()) return false;
  return others_.packets.empty() || sweeps_.packets.front().number < others_.packets.front().number;
}

std::vector<Packet> Backlog::FramesAfter(uint64_t number) const {
  const std::deque<Packet>& packets = others_.packets;
  return {std::ranges::upper_bound(packets, number, {}, &Packet::number), packets.end()};
}

std::vector<uint64_t> Backlog::TakeDropped() { return std::exchange(dropped_, {}); }

void Backlog::DropOldestSweep() {
  dropped_.push_back(sweeps_.Pop().number);
  ++losses_.sweeps;
}

}  // namespace wayfix::live
