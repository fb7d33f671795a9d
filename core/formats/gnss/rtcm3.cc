#include "core/formats/gnss/rtcm3.h"

#include <cmath>
#include <utility>

#include "core/formats/gnss/rtcm3_ephemerides.h"

namespace wayfix::gnss {
namespace {

constexpr size_t kRtcmPrefixSize = 3;
constexpr size_t kRtcmCrcSize = 3;

/// 1005 and 1006 both give the antenna's reference point.
std::optional<StationPosition> ReadStation(BitReader& bits) {
  StationPosition station;
  bits.Skip(12 + 6 + 2);  // The station, the ITRF's year, two of the indicators.
  for (double& coordinate_m : station.ecef_m) {
    bits.Skip(2);  // More indicators.
    const double high = bits.Signed(6, 32);
    coordinate_m = 1e-4 * (high + bits.Unsigned(32));
  }
  if (bits.overran()) return std::nullopt;
  return station;
}

}  // namespace

size_t Rtcm3Decoder::FrameSize(std::string_view header) const {
  BitReader bits(header, 8);
  if (bits.Unsigned(6) != 0) return 0;
  return kRtcmPrefixSize + bits.Unsigned(10) + kRtcmCrcSize;
}

bool Rtcm3Decoder::ChecksumHolds(std::string_view frame) const { return Crc24q(frame) == 0; }

void Rtcm3Decoder::Decode(std::string_view frame, std::vector<Record>& records) {
  BitReader bits(frame.substr(kRtcmPrefixSize, frame.size() - kRtcmPrefixSize - kRtcmCrcSize));
  const auto type = static_cast<int>(bits.Unsigned(12));
  const uint32_t station_id = BitReader(bits).Unsigned(12);  // In positions and observations.
  if (type == 1005 || type == 1006) {
    if (const auto station = ReadStation(bits)) {
      records.emplace_back(*station);
      located_station_ = station_id;
      awaits_position_ = false;
    }
  } else if (const auto ephemeris = ReadRtcm3Ephemeris(type, bits, near_)) {
    if (const auto* glonass = std::get_if<GlonassEphemeris>(&*ephemeris)) {
      glonass_channels_[glonass->satellite.number] = glonass->channel;
    }
    records.emplace_back(*ephemeris);
  } else if (const auto message = ReadRtcm3Observations(type, bits, near_)) {
    // A new station's observations would be taken from the old one's position.
    if (std::exchange(observed_station_, station_id).value_or(station_id) != station_id) {
      awaits_position_ = located_station_.value_or(station_id) != station_id;
    }
    if (awaits_position_) return;
    if (!message->cells.empty()) Collect(*message, records);
    if (!message->continued) Flush(records);
  }
}

void Rtcm3Decoder::Collect(const Rtcm3Observations& message, std::vector<Record>& records) {
  // Many stations send both kinds, whose phases need not agree.
  const auto system = static_cast<size_t>(*message.system);
  if (message.legacy && has_msm_[system]) return;
  if (message.time != epoch_.time) {
    Flush(records);
    delivered_.reset();
    epoch_.time = near_ = message.time;
  }
  if (!message.legacy && !has_msm_[system]) {
    has_msm_.set(system);
    std::erase_if(epoch_.signals,
                  [&](const Signal& signal) { return signal.satellite.system == message.system; });
  }
  if (delivered_[system]) return;
  collected_.set(system);
  for (const Rtcm3Observations::Cell& cell : message.cells) {
    epoch_.signals.push_back(Complete(cell, message.legacy));
  }
  // A stream that never ends its epoch must not fill the memory.
  constexpr size_t kMaxSignals = 2000;
  if (epoch_.signals.size() > kMaxSignals) Flush(records);
}

Signal Rtcm3Decoder::Complete(const Rtcm3Observations::Cell& cell, bool legacy) {
  Signal signal = cell.signal;
  if (signal.phase_m != 0) signal.lost_lock = locks_.LostLock(signal, epoch_.time, cell.lock_ms);
  std::optional<int> channel = 0;
  if (signal.satellite.system == System::kGlonass) {
    if (cell.channel) glonass_channels_[signal.satellite.number] = cell.channel;
    channel = glonass_channels_[signal.satellite.number];
  }
  if (!channel) return signal;

  const double cycles_per_m =
      CarrierFrequencyHz(signal.satellite.system, signal.code.band, *channel) / kLightSpeedMps;
  signal.doppler_hz = static_cast<float>(-cell.range_rate_mps * cycles_per_m);
  signal.phase_cycles = std::exchange(signal.phase_m, 0) * cycles_per_m;
  if (legacy && signal.phase_cycles != 0) {
    // The sender steps the phase to keep its offset from the code within the field.
    constexpr double kStepCycles = 1500;
    const double code_cycles = signal.pseudorange_m * cycles_per_m;
    const double offset_cycles = signal.phase_cycles - code_cycles;
    double& unwrapped_cycles =
        legacy_offsets_cycles_.try_emplace({signal.satellite, signal.code}, offset_cycles)
            .first->second;
    unwrapped_cycles += std::remainder(offset_cycles - unwrapped_cycles, kStepCycles);
    signal.phase_cycles = code_cycles + unwrapped_cycles;
  }
  return signal;
}

void Rtcm3Decoder::Flush(std::vector<Record>& records) {
  if (!epoch_.signals.empty()) records.emplace_back(epoch_);
  epoch_.signals.clear();
  delivered_ |= std::exchange(collected_, {});
}

}  // namespace wayfix::gnss
