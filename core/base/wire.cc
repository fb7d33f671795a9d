#include "core/base/wire.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/message.h>

#include "core/base/error.h"

namespace wayfix::wire {
namespace {

namespace protobuf = google::protobuf;

enum WireType : uint32_t { kVarint = 0, kFixed64 = 1, kSized = 2, kFixed32 = 5 };

class FieldCounter {
 public:
  FieldCounter(std::string_view bytes, size_t limit)
      : input_(reinterpret_cast<const uint8_t*>(bytes.data()), static_cast<int>(bytes.size())),
        limit_(limit) {}

  /// Returns false if the bytes are malformed. It recurses only as deep as the schema.
  bool Walk(const protobuf::Descriptor& type) {
    while (const uint32_t tag = input_.ReadTag()) {
      const protobuf::FieldDescriptor* field = type.FindFieldByNumber(static_cast<int>(tag >> 3));
      const uint32_t wire_type = tag & 7;
      const bool is_unpacked_float = wire_type == kFixed32 && field != nullptr &&
                                     field->is_repeated() &&
                                     field->type() == protobuf::FieldDescriptor::TYPE_FLOAT;
      if (!is_unpacked_float && ++fields_ > limit_) {
        throw Error("it has more fields than the limit of {}", limit_);
      }
      if (!PassValue(wire_type, field == nullptr ? nullptr : field->message_type())) return false;
    }
    return input_.ConsumedEntireMessage();
  }

 private:
  bool PassValue(uint32_t wire_type, const protobuf::Descriptor* nested) {
    uint64_t ignored = 0;
    if (wire_type == kVarint) return input_.ReadVarint64(&ignored);
    if (wire_type == kFixed64) return input_.Skip(sizeof(uint64_t));
    if (wire_type == kFixed32) return input_.Skip(sizeof(uint32_t));
    int size = 0;
    if (wire_type != kSized || !input_.ReadVarintSizeAsInt(&size)) return false;
    if (nested == nullptr) return input_.Skip(size);
    const auto outer_limit = input_.PushLimit(size);
    const bool sound = Walk(*nested);
    input_.PopLimit(outer_limit);
    return sound;
  }

  protobuf::io::CodedInputStream input_;
  size_t limit_;
  size_t fields_ = 0;
};

}  // namespace

bool Parse(std::string_view bytes, protobuf::Message& message, const Limits& limits) {
  if (bytes.size() > limits.bytes) {
    throw Error("it has {} bytes, over the limit of {}", bytes.size(), limits.bytes);
  }
  const bool may_have_too_many = bytes.size() > limits.fields;
  if (may_have_too_many && !FieldCounter(bytes, limits.fields).Walk(*message.GetDescriptor())) {
    return false;
  }
  // Protobuf would complain on standard error of a string that is not UTF-8.
  const protobuf::LogSilencer silencer;
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

bool TryParse(std::string_view bytes, protobuf::Message& message) {
  try {
    return Parse(bytes, message);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace wayfix::wire
