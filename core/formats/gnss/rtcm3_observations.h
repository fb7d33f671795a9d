#pragma once

#include <optional>
#include <vector>

#include "core/formats/gnss/bits.h"
#include "core/gnss/observation.h"

namespace wayfix::gnss {

/// One observation message of RTCM 3: one system's part of an epoch.
struct Rtcm3Observations {
  struct Cell {
    /// Its phase is in `phase_m`, and it has no Doppler or loss of lock yet.
    Signal signal;
    int64_t lock_ms = 0;
    double range_rate_mps = 0;
    /// GLONASS's frequency channel, if the message has it.
    std::optional<int> channel;
  };

  /// Nothing for a system that is not read. Its message may still be the one that ends the epoch.
  std::optional<System> system;
  GpsTime time;
  /// Whether more messages of this epoch follow.
  bool continued = false;
  bool legacy = false;
  std::vector<Cell> cells;
};

/// Reads a legacy observation message or an MSM from after its number. Nothing for another `type`,
/// or if the message is malformed. Kinds that lack the whole milliseconds of the range (1001, 1003,
/// 1009, 1011, MSM1 to MSM3) have no cells.
std::optional<Rtcm3Observations> ReadRtcm3Observations(int type, BitReader& bits, GpsTime near);

}  // namespace wayfix::gnss
