#pragma once

#include <cstddef>
#include <string_view>

namespace google::protobuf {
class Message;
}

namespace wayfix::wire {

struct Limits {
  size_t bytes;
  /// At every depth. An array of floats or a packed array counts as one. A field of two bytes can
  /// take a hundred in memory, so the size alone is no bound.
  size_t fields;
};

/// The largest sweep that the localizer takes is 80 MiB.
constexpr Limits kFrameLimits{.bytes = size_t{96} << 20, .fields = size_t{1} << 16};

/// Parses Protobuf's binary format from outside, and prints nothing. Returns false if the bytes are
/// no such message. Throws an Error, before it takes any memory, if they are over a limit.
bool Parse(std::string_view bytes, google::protobuf::Message& message,
           const Limits& limits = kFrameLimits);

/// The same for a caller that only counts bad messages: one over a limit gives false too.
bool TryParse(std::string_view bytes, google::protobuf::Message& message);

}  // namespace wayfix::wire
