#include "core/formats/gnss/ubx.h"

#include <array>

#include "core/base/bytes.h"

namespace wayfix::gnss {
namespace {

constexpr size_t kUbxChecksumSize = 2;
constexpr uint8_t kRxmClass = 0x02;
constexpr uint8_t kRawId = 0x10;
constexpr uint8_t kSfrbId = 0x11;
constexpr uint8_t kSfrbxId = 0x13;
constexpr uint8_t kRawxId = 0x15;
constexpr int kLastGpsPrn = 32;

/// Reads gnssId and svId.
std::optional<Satellite> ReadUbxSatellite(ByteReader& bytes) {
  constexpr std::array<std::optional<System>, 7> kSystems = {
      System::kGps, std::nullopt,  System::kGalileo, System::kBeidou,
      std::nullopt, System::kQzss, System::kGlonass};
  const auto system = bytes.Read<uint8_t>();
  const auto number = bytes.Read<uint8_t>();
  if (system >= kSystems.size() || !kSystems[system]) return std::nullopt;
  return Satellite{*kSystems[system], number};
}

std::optional<SignalCode> UbxSignalCode(System system, size_t signal_id) {
  // The RINEX codes of u-blox's signal numbers, by System.
  constexpr std::array<std::string_view, kSystemCount> kCodes = {
      "1C....2L2S..5I5Q", "1C..2C", "1C1B..5I5Q7I7Q..6B6C", "2I2I7I7I6I1P1D5P5D..6I",
      "1C1Z....2S2L....5I5Q....1E"};
  const std::string_view codes = kCodes[static_cast<size_t>(system)];
  if (2 * signal_id >= codes.size() || codes[2 * signal_id] == '.') return std::nullopt;
  return SignalCode{codes[2 * signal_id], codes[2 * signal_id + 1]};
}

/// RXM-RAW, which has only GPS's L1 and SBAS.
std::optional<Epoch> ReadRaw(std::string_view payload) {
  constexpr size_t kFixedSize = 8;
  constexpr size_t kBlockSize = 24;
  if (payload.size() < kFixedSize) return std::nullopt;
  ByteReader bytes(payload);
  const double seconds = 1e-3 * bytes.Read<int32_t>();
  const std::optional<GpsTime> time = FromWeek(bytes.Read<int16_t>(), seconds);
  const size_t count = bytes.Read<uint8_t>();
  bytes.Take(1);
  if (!time || bytes.rest().size() != count * kBlockSize) return std::nullopt;
  Epoch epoch{*time};
  for (size_t index = 0; index < count; ++index) {
    Signal signal;
    signal.phase_cycles = bytes.Read<double>();
    signal.pseudorange_m = bytes.Read<double>();
    signal.doppler_hz = bytes.Read<float>();
    signal.satellite = {System::kGps, bytes.Read<uint8_t>()};
    bytes.Take(1);  // The quality.
    signal.cn0_dbhz = bytes.Read<int8_t>();
    const auto indicator = bytes.Read<uint8_t>();
    signal.lost_lock = (indicator & 1) != 0;
    signal.half_cycle = (indicator & 2) != 0;
    if (signal.satellite.number <= kLastGpsPrn && IsUsable(signal)) epoch.signals.push_back(signal);
  }
  return epoch;
}

}  // namespace

size_t UbxDecoder::FrameSize(std::string_view header) const {
  // RXM-RAWX with 255 measurements. A false header holds up the stream for no more than this.
  constexpr size_t kMaxPayloadSize = 8176;
  const size_t size = ByteReader(header.substr(4)).Read<uint16_t>();
  if (header[1] != '\x62' || size > kMaxPayloadSize) return 0;
  return kHeaderSize + size + kUbxChecksumSize;
}

bool UbxDecoder::ChecksumHolds(std::string_view frame) const {
  uint8_t sum = 0;
  uint8_t sum_of_sums = 0;
  for (const char byte : frame.substr(2, frame.size() - 2 - kUbxChecksumSize)) {
    sum += static_cast<uint8_t>(byte);
    sum_of_sums += sum;
  }
  ByteReader stated(frame.substr(frame.size() - kUbxChecksumSize));
  return stated.Read<uint8_t>() == sum && stated.Read<uint8_t>() == sum_of_sums;
}

void UbxDecoder::Decode(std::string_view frame, std::vector<Record>& records) {
  if (frame[2] != kRxmClass) return;
  const auto id = static_cast<uint8_t>(frame[3]);
  const std::string_view payload =
      frame.substr(kHeaderSize, frame.size() - kHeaderSize - kUbxChecksumSize);
  if (id == kSfrbxId) ReadSfrbx(payload, records);
  if (id == kSfrbId) ReadSfrb(payload, records);
  if (id != kRawxId && id != kRawId) return;
  std::optional<Epoch> epoch = id == kRawxId ? ReadRawx(payload) : ReadRaw(payload);
  // After a cold start the receiver counts from week 0.
  if (!epoch || epoch->signals.empty() || WeekOf(epoch->time) == 0) return;
  near_ = epoch->time;
  records.emplace_back(std::move(*epoch));
}

std::optional<Epoch> UbxDecoder::ReadRawx(std::string_view payload) {
  constexpr size_t kFixedSize = 16;
  constexpr size_t kBlockSize = 32;
  constexpr uint8_t kCodeValid = 1;
  constexpr uint8_t kPhaseValid = 2;
  constexpr uint8_t kHalfCycleResolved = 4;
  constexpr uint8_t kHalfCycleSubtracted = 8;
  constexpr uint8_t kPhaseSigmaUnknown = 0x0F;
  if (payload.size() < kFixedSize) return std::nullopt;
  ByteReader bytes(payload);
  const auto seconds = bytes.Read<double>();
  const std::optional<GpsTime> time = FromWeek(bytes.Read<uint16_t>(), seconds);
  bytes.Take(1);  // Leap seconds.
  const size_t count = bytes.Read<uint8_t>();
  bytes.Take(4);  // The receiver's status, the version, reserved.
  if (!time || bytes.rest().size() != count * kBlockSize) return std::nullopt;

  Epoch epoch{*time};
  for (size_t index = 0; index < count; ++index) {
    ByteReader block(bytes.Take(kBlockSize));
    Signal signal;
    signal.pseudorange_m = block.Read<double>();
    const auto phase_cycles = block.Read<double>();
    signal.doppler_hz = block.Read<float>();
    const std::optional<Satellite> satellite = ReadUbxSatellite(block);
    if (!satellite) continue;
    const std::optional<SignalCode> code = UbxSignalCode(satellite->system, block.Read<uint8_t>());
    block.Take(1);  // The frequency channel.
    const auto lock_ms = block.Read<uint16_t>();
    signal.cn0_dbhz = block.Read<uint8_t>();
    const auto phase_sigma = static_cast<uint8_t>(block.Take(3)[1] & 0x0F);
    const auto status = block.Read<uint8_t>();
    if (!code || (status & kCodeValid) == 0) continue;
    signal.satellite = *satellite;
    signal.code = *code;
    if ((status & kPhaseValid) != 0 && phase_sigma != kPhaseSigmaUnknown) {
      signal.phase_cycles = phase_cycles;
      signal.half_cycle = (status & kHalfCycleResolved) == 0;
      const bool subtracted = (status & kHalfCycleSubtracted) != 0;
      signal.lost_lock = locks_.LostLock(signal, *time, lock_ms, subtracted) || lock_ms == 0;
    }
    if (IsUsable(signal)) epoch.signals.push_back(signal);
  }
  return epoch;
}

void UbxDecoder::ReadSfrbx(std::string_view payload, std::vector<Record>& records) {
  constexpr size_t kFixedSize = 8;
  if (payload.size() < kFixedSize) return;
  ByteReader bytes(payload);
  const std::optional<Satellite> satellite = ReadUbxSatellite(bytes);
  bytes.Take(1);  // The signal. Older firmware leaves it out, so the content has to tell.
  const int channel = bytes.Read<uint8_t>() - 7;
  std::vector<uint32_t> words(bytes.Read<uint8_t>());
  bytes.Take(3);  // The tracking channel, the version, reserved.
  if (!satellite || bytes.rest().size() != words.size() * sizeof(uint32_t)) return;
  for (uint32_t& word : words) word = bytes.Read<uint32_t>();
  subframes_.Add(*satellite, channel, words, near_, records);
}

void UbxDecoder::ReadSfrb(std::string_view payload, std::vector<Record>& records) {
  constexpr int kParityBitsLeftOut = 6;
  std::array<uint32_t, 10> words{};
  if (payload.size() != 2 + sizeof words) return;
  ByteReader bytes(payload.substr(1));
  const int prn = bytes.Read<uint8_t>();
  for (uint32_t& word : words) word = bytes.Read<uint32_t>() << kParityBitsLeftOut;
  if (prn <= kLastGpsPrn) subframes_.Add({System::kGps, prn}, 0, words, near_, records);
}

}  // namespace wayfix::gnss
