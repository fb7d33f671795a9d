#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace wayfix::gnss {

/// Reads fields of up to 32 bits, most significant bit first, from bytes that it does not own.
/// Past their end it reads zeros, and overran() tells.
class BitReader {
 public:
  explicit BitReader(std::string_view bytes, size_t first_bit = 0)
      : bytes_(bytes), position_(first_bit) {}

  uint32_t Unsigned(int bits);
  /// In two's complement.
  int32_t Signed(int bits);
  bool Flag() { return Unsigned(1) != 0; }
  void Skip(size_t bits) { position_ += bits; }

  /// These three multiply the field by 2 to the power of `exponent`.
  double Unsigned(int bits, int exponent);
  double Signed(int bits, int exponent);
  /// A sign bit and a magnitude, as GLONASS has it.
  double SignAndMagnitude(int bits, int exponent);

  /// A signed field in semicircles, turned into radians.
  double Angle(int bits, int exponent);

  bool overran() const { return position_ > 8 * bytes_.size(); }

 private:
  std::string_view bytes_;
  size_t position_;
};

/// Joins fields, most significant bit first.
class BitWriter {
 public:
  /// Appends the lowest `bits` of `value`, at most 64.
  BitWriter& Put(int bits, uint64_t value);
  /// Appends a run of bits of `bytes`.
  BitWriter& Copy(std::string_view bytes, size_t first_bit, int bits);

  /// The last byte is filled up with zeros.
  const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
  size_t size_ = 0;
};

/// The checksum of RTCM 3 frames and of Galileo's pages.
uint32_t Crc24q(std::string_view bytes);

}  // namespace wayfix::gnss
