#pragma once

#include <string>
#include <vector>

#include "core/formats/gnss/rinex_header.h"

namespace wayfix::gnss {

/// Reads the lines after the header of a navigation file. Of version 4's messages it takes LNAV,
/// FDMA, INAV, FNAV, D1 and D2.
class RinexNavigation {
 public:
  /// Throws an Error if the line is malformed, or if the message before it is incomplete.
  void Read(std::string_view line, const RinexHeader& header, std::vector<Record>& records);

  bool inside_message() const { return lines_left_ > 0; }

 private:
  void Start(std::optional<Satellite> satellite);
  void StartVersion4(std::string_view line);
  void Deliver(std::vector<Record>& records) const;

  std::optional<Satellite> satellite_;  // Nothing for the ionosphere's coefficients.
  int lines_left_ = 0;
  GpsTime time_;
  std::vector<double> values_;
};

}  // namespace wayfix::gnss
