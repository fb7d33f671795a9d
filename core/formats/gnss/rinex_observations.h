#pragma once

#include <string>
#include <vector>

#include "core/formats/gnss/rinex_header.h"

namespace wayfix::gnss {

/// Where the parts of an epoch's first line are.
struct EpochLineLayout {
  size_t flag;
  /// Where the list of satellites starts, in version 2 and in Hatanaka's format.
  size_t satellites;

  static EpochLineLayout Of(const RinexHeader& header) {
    return header.version < 300 ? EpochLineLayout{28, 32} : EpochLineLayout{31, 41};
  }

  /// Whether lines of a header follow in place of observations.
  bool IsEvent(std::string_view line) const {
    return Column(line, flag) >= '2' && Column(line, flag) <= '5';
  }
  /// Of the satellites, or of an event's lines.
  int Count(std::string_view line) const { return RinexInteger(line, flag + 1, 3); }
};

/// Reads the lines after the header of an observation file.
class RinexObservations {
 public:
  /// An event may change `header`. Throws an Error if the line is malformed.
  void Read(std::string_view line, RinexHeader& header, std::vector<Record>& records);

  bool inside_epoch() const { return satellites_left_ > 0 || event_lines_left_ > 0; }

 private:
  void StartEpoch(std::string_view line, const RinexHeader& header);
  void ReadSatelliteList(std::string_view line);
  bool ReadVersion2(std::string_view line, const RinexHeader& header);
  void ReadVersion3(std::string_view line, const RinexHeader& header);

  Epoch epoch_;
  char flag_ = '0';
  size_t satellites_left_ = 0;
  int event_lines_left_ = 0;
  // Version 2 lists the satellites first, and wraps each one's observations.
  std::vector<std::string> listed_;
  size_t satellite_count_ = 0;
  std::string unwrapped_;
};

}  // namespace wayfix::gnss
