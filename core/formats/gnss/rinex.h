#pragma once

#include <optional>
#include <string>

#include "core/formats/gnss/hatanaka.h"
#include "core/formats/gnss/rinex_navigation.h"
#include "core/formats/gnss/rinex_observations.h"

namespace wayfix::gnss {

/// Whether the text starts like RINEX or Compact RINEX.
bool LooksLikeRinex(std::string_view text);

/// RINEX 2, 3 and 4: observations, also in Hatanaka's compression, and navigation data. It takes
/// text with "\n" line ends, and throws an Error that names the line if that is malformed.
class RinexDecoder final : public Decoder {
 public:
  void Feed(std::string_view text, std::vector<Record>& records) override;
  void Finish(std::vector<Record>& records) override;

 private:
  void ReadLine(std::string_view line, std::vector<Record>& records);
  void ReadHeaderLine(std::string_view line, std::vector<Record>& records);

  std::string partial_line_;
  size_t line_number_ = 0;
  RinexHeader header_;
  std::optional<HatanakaExpander> hatanaka_;
  RinexObservations observations_;
  RinexNavigation navigation_;
};

}  // namespace wayfix::gnss
