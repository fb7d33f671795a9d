#include "core/runtime/packet.h"

#include <google/protobuf/io/coded_stream.h>

#include <string>
#include <utility>

#include "core/base/wire.h"

namespace wayfix::live {

SharedBytes Share(std::string bytes) {
  const auto owner = std::make_shared<const std::string>(std::move(bytes));
  return {*owner, owner};
}

std::optional<v1::Frame::ContentCase> KindOf(std::string_view message) {
  constexpr uint32_t kWireTypeBits = 3;
  constexpr uint32_t kLengthDelimited = 2;
  if (message.size() > kMaxSweepBytes) return std::nullopt;
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()),
                                               static_cast<int>(message.size()));
  const uint32_t tag = input.ReadTag();
  const auto number = static_cast<int>(tag >> kWireTypeBits);
  uint64_t length = 0;
  if (tag % (1 << kWireTypeBits) != kLengthDelimited || !input.ReadVarint64(&length) ||
      length != message.size() - input.CurrentPosition() ||
      v1::Frame::descriptor()->FindFieldByNumber(number) == nullptr) {
    return std::nullopt;
  }
  if (number != v1::Frame::kSweep && message.size() > kMaxSmallFrameBytes) return std::nullopt;
  return static_cast<v1::Frame::ContentCase>(number);
}

v1::Frame Parse(const Packet& packet) {
  v1::Frame frame;
  if (!wire::TryParse(packet.bytes.view, frame)) frame.Clear();
  return frame;
}

}  // namespace wayfix::live
