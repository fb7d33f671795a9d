#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/formats/gnss/rinex_header.h"

namespace wayfix::gnss {

/// Turns the lines after the header of a Compact RINEX file back into those of RINEX (Hatanaka,
/// 2008). The receiver's clock offset, which RTK does not use, is left out.
class HatanakaExpander {
 public:
  /// The lines that this one stands for. Throws an Error if it is malformed.
  std::vector<std::string> Expand(std::string_view line, const RinexHeader& header);

 private:
  /// One observation type of one satellite: a value in thousandths and its differences in time.
  struct Series {
    static constexpr int kMaxOrder = 9;

    /// Takes in a field, and returns whether it holds a value.
    bool Advance(std::string_view field);

    int max_order = -1;  // -1 between arcs.
    int order = 0;
    std::array<int64_t, kMaxOrder + 1> differences{};
  };

  struct SatelliteState {
    std::vector<Series> series;
    std::string flags;
  };

  std::vector<std::string> ExpandEpoch(std::string_view line, const RinexHeader& header);
  std::vector<std::string> ExpandSatellite(std::string_view line, const RinexHeader& header);

  std::string epoch_line_;
  int plain_lines_left_ = 0;
  bool clock_line_next_ = false;
  std::vector<std::string> satellites_left_;  // The next one last.
  std::map<std::string, SatelliteState> previous_;
  std::map<std::string, SatelliteState> current_;
};

}  // namespace wayfix::gnss
