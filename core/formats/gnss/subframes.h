#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/formats/gnss/decoder.h"

namespace wayfix::gnss {

/// Puts ephemerides together from the pieces that satellites broadcast: LNAV of GPS and QZSS,
/// Galileo's I/NAV, BeiDou's D1 and D2, and GLONASS's strings.
class SubframeAssembler {
 public:
  /// `words` are laid out as in u-blox's RXM-SFRBX. Other messages are ignored. `near` is the time
  /// of reception; without it the pieces are only collected. Each ephemeris is appended once.
  void Add(Satellite satellite, int channel, std::span<const uint32_t> words,
           std::optional<GpsTime> near, std::vector<Record>& records);

  /// A satellite's latest pieces without their parity bits, by their number less one.
  using Pieces = std::array<std::string, 10>;

 private:
  struct Collection {
    Pieces pieces;
    /// GLONASS's strings have no issue number: they belong together by their frame and their time.
    uint32_t frame = 0;
    std::optional<GpsTime> frame_start;
    std::optional<Ephemeris> delivered;
  };

  static bool StoreGlonass(std::span<const uint32_t> words, std::optional<GpsTime> near,
                           Collection& collection);

  std::map<Satellite, Collection> collections_;
};

}  // namespace wayfix::gnss
