#pragma once

#include <array>
#include <bitset>
#include <map>
#include <optional>

#include "core/formats/gnss/lock_monitor.h"
#include "core/formats/gnss/rtcm3_observations.h"
#include "core/formats/gnss/stream_decoder.h"

namespace wayfix::gnss {

/// RTCM 10403.3: MSM4 to MSM7, the legacy observations 1002, 1004, 1010 and 1012, the station's
/// position 1005 and 1006, and the ephemerides 1019, 1020, 1042, 1044, 1045 and 1046.
class Rtcm3Decoder final : public StreamDecoder {
 public:
  /// The messages give only the time of week, so `near` must lie within three days of the first.
  /// For a stream that starts with GLONASS's 1010, 1012 or 1020, it must lie within twelve hours.
  explicit Rtcm3Decoder(GpsTime near) : StreamDecoder('\xD3'), near_(near) {}

 private:
  size_t FrameSize(std::string_view header) const override;
  bool ChecksumHolds(std::string_view frame) const override;
  void Decode(std::string_view frame, std::vector<Record>& records) override;
  void Flush(std::vector<Record>& records) override;

  void Collect(const Rtcm3Observations& message, std::vector<Record>& records);
  Signal Complete(const Rtcm3Observations::Cell& cell, bool legacy);

  GpsTime near_;
  Epoch epoch_;  // Being collected, or the latest one, emptied.
  std::bitset<kSystemCount> collected_;
  std::bitset<kSystemCount> delivered_;  // Of the time of `epoch_`.
  std::bitset<kSystemCount> has_msm_;
  std::array<std::optional<int>, 64> glonass_channels_;
  std::map<std::pair<Satellite, SignalCode>, double> legacy_offsets_cycles_;
  LockMonitor locks_;
  /// The stations of the latest position and of the latest observations. A caster may switch.
  std::optional<uint32_t> located_station_;
  std::optional<uint32_t> observed_station_;
  bool awaits_position_ = false;
};

}  // namespace wayfix::gnss
