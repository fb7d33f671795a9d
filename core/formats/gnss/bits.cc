#include "core/formats/gnss/bits.h"

#include <array>
#include <cmath>
#include <numbers>

namespace wayfix::gnss {
namespace {

constexpr std::array<uint32_t, 256> kCrc24qTable = [] {
  constexpr uint32_t kPolynomial = 0x1864CFB;
  std::array<uint32_t, 256> table{};
  for (uint32_t byte = 0; byte < table.size(); ++byte) {
    uint32_t remainder = byte << 16;
    for (int bit = 0; bit < 8; ++bit) {
      remainder <<= 1;
      if ((remainder >> 24) != 0) remainder ^= kPolynomial;
    }
    table[byte] = remainder;
  }
  return table;
}();

}  // namespace

uint32_t BitReader::Unsigned(int bits) {
  const size_t end = position_ + bits;
  uint64_t window = 0;
  size_t index = position_ / 8;
  for (; 8 * index < end; ++index) {
    window = window << 8 | (index < bytes_.size() ? static_cast<uint8_t>(bytes_[index]) : 0U);
  }
  position_ = end;
  return static_cast<uint32_t>(window >> (8 * index - end) & ((uint64_t{1} << bits) - 1));
}

int32_t BitReader::Signed(int bits) {
  return static_cast<int32_t>(Unsigned(bits) << (32 - bits)) >> (32 - bits);
}

double BitReader::Unsigned(int bits, int exponent) { return std::ldexp(Unsigned(bits), exponent); }

double BitReader::Signed(int bits, int exponent) { return std::ldexp(Signed(bits), exponent); }

double BitReader::SignAndMagnitude(int bits, int exponent) {
  const double sign = Flag() ? -1 : 1;
  return sign * Unsigned(bits - 1, exponent);
}

double BitReader::Angle(int bits, int exponent) {
  return std::numbers::pi * Signed(bits, exponent);
}

BitWriter& BitWriter::Put(int bits, uint64_t value) {
  for (int bit = bits - 1; bit >= 0; --bit, ++size_) {
    if (size_ % 8 == 0) bytes_.push_back(0);
    if ((value >> bit & 1) != 0) bytes_.back() |= static_cast<char>(0x80 >> size_ % 8);
  }
  return *this;
}

BitWriter& BitWriter::Copy(std::string_view bytes, size_t first_bit, int bits) {
  BitReader reader(bytes, first_bit);
  for (int bit = 0; bit < bits; ++bit) Put(1, reader.Unsigned(1));
  return *this;
}

uint32_t Crc24q(std::string_view bytes) {
  uint32_t crc = 0;
  for (const char byte : bytes) {
    crc = (crc << 8 & 0xFFFFFF) ^ kCrc24qTable[crc >> 16 ^ static_cast<uint8_t>(byte)];
  }
  return crc;
}

}  // namespace wayfix::gnss
