#include "core/formats/gnss/subframes.h"

#include <bit>

#include "core/formats/gnss/bits.h"
#include "core/formats/gnss/broadcast_messages.h"
#include "core/gnss/navigation.h"

namespace wayfix::gnss {
namespace {

std::string JoinWords(std::span<const uint32_t> words) {
  BitWriter joined;
  for (const uint32_t word : words) joined.Put(32, word);
  return joined.bytes();
}

/// Keeps piece `number` if it is one of the first `count`.
bool Keep(uint32_t number, uint32_t count, const std::string& piece,
          SubframeAssembler::Pieces& pieces) {
  if (number < 1 || number > count) return false;
  pieces[number - 1] = piece;
  return true;
}

bool StoreLnav(Satellite satellite, std::span<const uint32_t> words,
               SubframeAssembler::Pieces& pieces, std::vector<Record>& records) {
  constexpr uint32_t kPreamble = 0x8B;
  constexpr int kParityBits = 6;
  if (words.size() != 10) return false;
  BitWriter subframe;
  for (const uint32_t word : words) subframe.Put(24, word >> kParityBits);
  if (BitReader(subframe.bytes()).Unsigned(8) != kPreamble) return false;
  const uint32_t number = BitReader(subframe.bytes(), 43).Unsigned(3);
  if (number == 4 && satellite.system == System::kGps) {
    if (const auto model = ReadLnavIonosphere(subframe.bytes())) records.emplace_back(*model);
  }
  return Keep(number, 3, subframe.bytes(), pieces);
}

/// An even and an odd page of 128 bits each, which share a word and a checksum.
bool StoreInav(std::span<const uint32_t> words, SubframeAssembler::Pieces& pieces) {
  constexpr size_t kOddPage = 128;
  if (words.size() < 8) return false;
  const std::string pages = JoinWords(words.first(8));
  const bool nominal =
      BitReader(pages).Unsigned(2) == 0b00 && BitReader(pages, kOddPage).Unsigned(2) == 0b10;
  // Leading zeros fill up the bytes and leave the checksum as it is.
  BitWriter checked;
  checked.Put(4, 0).Copy(pages, 0, 114).Copy(pages, kOddPage, 82 + 24);
  if (!nominal || Crc24q(checked.bytes()) != 0) return false;
  BitWriter word;
  word.Copy(pages, 2, 112).Copy(pages, kOddPage + 2, 16);
  return Keep(BitReader(word.bytes()).Unsigned(6), 5, word.bytes(), pieces);
}

bool StoreBeidou(Satellite satellite, std::span<const uint32_t> words,
                 SubframeAssembler::Pieces& pieces) {
  constexpr uint32_t kPreamble = 0b11100010010;
  if (words.size() != 10) return false;
  BitWriter subframe;
  subframe.Put(26, words[0] >> 4);
  for (const uint32_t word : words.subspan(1)) subframe.Put(22, word >> 8);
  BitReader bits(subframe.bytes());
  if (bits.Unsigned(11) != kPreamble) return false;
  bits.Skip(4);  // Reserved.
  const uint32_t number = bits.Unsigned(3);
  if (!IsBeidouGeostationary(satellite)) return Keep(number, 3, subframe.bytes(), pieces);
  bits.Skip(20);  // The time.
  return number == 1 && Keep(bits.Unsigned(4), 10, subframe.bytes(), pieces);
}

/// A GLONASS string is an extended Hamming code of 85 bits. Counted from its end, the first seven
/// check the powers of two, the eighth checks all, and the data take the other positions.
bool HammingHolds(std::string_view string) {
  constexpr size_t kBits = 85;
  uint32_t syndrome = 0;
  uint32_t data_position = 2;
  bool parity = false;
  for (size_t bit = 1; bit <= kBits; ++bit) {
    uint32_t position = bit < 8 ? 1U << (bit - 1) : 0;
    if (bit > 8) {
      data_position += std::has_single_bit(data_position + 1) ? 2 : 1;
      position = data_position;
    }
    if (!BitReader(string, kBits - bit).Flag()) continue;
    syndrome ^= position;
    parity = !parity;
  }
  return syndrome == 0 && !parity;
}

}  // namespace

bool SubframeAssembler::StoreGlonass(std::span<const uint32_t> words, std::optional<GpsTime> near,
                                     Collection& collection) {
  // The four strings take 8 s, and the next frame's come 30 s after them.
  constexpr Duration kSameFrame = std::chrono::seconds(20);
  if (words.size() != 4) return false;
  const std::string string = JoinWords(words.first(3));
  if (!HammingHolds(string)) return false;
  const uint32_t number = BitReader(string, 1).Unsigned(4);
  const bool late = near && collection.frame_start && *near - *collection.frame_start > kSameFrame;
  if (number == 1 || words[3] != collection.frame || late) {
    collection.pieces = {};
    collection.frame = words[3];
    collection.frame_start = near;
  }
  return Keep(number, 4, string, collection.pieces);
}

void SubframeAssembler::Add(Satellite satellite, int channel, std::span<const uint32_t> words,
                            std::optional<GpsTime> near, std::vector<Record>& records) {
  if (!IsValid(satellite)) return;
  Collection& collection = collections_[satellite];
  Pieces& pieces = collection.pieces;
  std::optional<Ephemeris> ephemeris;
  switch (satellite.system) {
    case System::kGps:
    case System::kQzss:
      if (!StoreLnav(satellite, words, pieces, records) || !near) return;
      ephemeris = ReadLnav(satellite, pieces, *near);
      break;
    case System::kGalileo:
      if (!StoreInav(words, pieces) || !near) return;
      ephemeris = ReadInav(satellite, pieces, *near);
      break;
    case System::kBeidou:
      if (!StoreBeidou(satellite, words, pieces) || !near) return;
      ephemeris = (IsBeidouGeostationary(satellite) ? ReadD2 : ReadD1)(satellite, pieces, *near);
      break;
    case System::kGlonass:
      if (!StoreGlonass(words, near, collection) || !near) return;
      ephemeris = ReadGlonassStrings(satellite, channel, pieces, *near);
      break;
  }
  if (!ephemeris || !IsPlausible(*ephemeris) || ephemeris == collection.delivered) return;
  collection.delivered = ephemeris;
  records.emplace_back(*ephemeris);
}

}  // namespace wayfix::gnss
