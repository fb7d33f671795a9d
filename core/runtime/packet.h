#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "wayfix/v1/frame.pb.h"

namespace wayfix::live {

/// Bytes that never change, and what keeps them alive. Copies may go to other threads.
struct SharedBytes {
  std::string_view view;
  std::shared_ptr<const void> owner;
};

SharedBytes Share(std::string bytes);

/// The most that a sweep's frame may take: its largest number of points, with all five arrays.
constexpr size_t kMaxSweepBytes = (size_t{80} << 20) + 1024;
/// The same for any other frame.
constexpr size_t kMaxSmallFrameBytes = size_t{128} << 10;

/// A frame as it came. Each thread parses only those that it needs.
struct Packet {
  /// From 1, in the order of arrival.
  uint64_t number = 0;
  v1::Frame::ContentCase kind = v1::Frame::CONTENT_NOT_SET;
  SharedBytes bytes;
};

/// The kind of a serialized Frame, from its first few bytes. Nothing unless the message is exactly
/// one member of Frame, within the limit for its kind.
std::optional<v1::Frame::ContentCase> KindOf(std::string_view message);

/// An empty frame if the content cannot be parsed.
v1::Frame Parse(const Packet& packet);

}  // namespace wayfix::live
