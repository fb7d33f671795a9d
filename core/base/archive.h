#pragma once

#include <string>
#include <string_view>
#include <type_traits>

#include "core/base/bytes.h"

// Packs work in progress into bytes and back, without loss. A type lists its parts once, for both:
//
//   template <typename Archive>
//   void Serialize(Archive& archive) { archive(time, position_m, points); }

namespace wayfix {

/// Takes apart numbers, times, poses, matrices, arrays, vectors and types that can Serialize().
template <typename Derived>
class Archive {
 public:
  template <typename... Parts>
  void operator()(Parts&... parts) {
    (Visit(parts), ...);
  }

 private:
  friend Derived;
  Archive() = default;

  template <typename Part>
  void Visit(Part& part) {
    auto& self = static_cast<Derived&>(*this);
    if constexpr (std::is_arithmetic_v<Part> || std::is_enum_v<Part>) {
      self.Number(part);
    } else if constexpr (requires { part.Serialize(*this); }) {
      part.Serialize(*this);
    } else if constexpr (requires { part.time_since_epoch(); }) {
      auto ticks = part.time_since_epoch().count();
      self.Number(ticks);
      part = Part(typename Part::duration(ticks));
    } else if constexpr (requires { part.affine(); }) {
      Visit(part.matrix());
    } else {
      if constexpr (requires { part.clear(); }) part.resize(self.Count(part.size()));
      for (decltype(part.size()) index = 0; index < part.size(); ++index) Visit(part.data()[index]);
    }
  }
};

class Packer : public Archive<Packer> {
 public:
  template <typename Value>
  void Number(Value value) {
    if constexpr (std::is_enum_v<Value>) {
      AppendBytes(bytes_, static_cast<uint8_t>(value));
    } else {
      AppendBytes(bytes_, value);
    }
  }
  size_t Count(size_t count) {
    Number(uint64_t{count});
    return count;
  }

  const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

/// Throws an Error if the bytes end early. It does not check what they mean, so they need a
/// checksum.
class Unpacker : public Archive<Unpacker> {
 public:
  explicit Unpacker(std::string_view bytes) : reader_(bytes) {}

  template <typename Value>
  void Number(Value& value) {
    using Stored =
        std::conditional_t<std::is_enum_v<Value> || std::is_same_v<Value, bool>, uint8_t, Value>;
    value = static_cast<Value>(reader_.Read<Stored>());
  }
  size_t Count(size_t /*count*/) {
    const auto count = reader_.Read<uint64_t>();
    if (count > reader_.rest().size()) throw Error("it is cut short");
    return count;
  }

 private:
  ByteReader reader_;
};

}  // namespace wayfix
