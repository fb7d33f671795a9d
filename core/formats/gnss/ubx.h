#pragma once

#include <optional>

#include "core/formats/gnss/lock_monitor.h"
#include "core/formats/gnss/stream_decoder.h"
#include "core/formats/gnss/subframes.h"

namespace wayfix::gnss {

/// u-blox's binary protocol: RXM-RAWX and RXM-SFRBX, and RXM-RAW and RXM-SFRB of older receivers.
class UbxDecoder final : public StreamDecoder {
 public:
  /// `near` dates the ephemerides until the first observations do.
  explicit UbxDecoder(std::optional<GpsTime> near = std::nullopt)
      : StreamDecoder('\xB5'), near_(near) {}

 private:
  size_t FrameSize(std::string_view header) const override;
  bool ChecksumHolds(std::string_view frame) const override;
  void Decode(std::string_view frame, std::vector<Record>& records) override;

  std::optional<Epoch> ReadRawx(std::string_view payload);
  void ReadSfrbx(std::string_view payload, std::vector<Record>& records);
  void ReadSfrb(std::string_view payload, std::vector<Record>& records);

  std::optional<GpsTime> near_;
  LockMonitor locks_;
  SubframeAssembler subframes_;
};

}  // namespace wayfix::gnss
