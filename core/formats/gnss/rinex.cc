#include "core/formats/gnss/rinex.h"

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix::gnss {
namespace {

constexpr size_t kMaxLineLength = 1 << 14;

bool StartsCompactRinex(std::string_view line) { return Columns(line, 60, 11) == "CRINEX VERS"; }
bool StartsRinex(std::string_view line) { return Columns(line, 60, 13) == "RINEX VERSION"; }

}  // namespace

bool LooksLikeRinex(std::string_view text) {
  // Comments may come before the version.
  for (const std::string_view line : Split(text.substr(0, 2000), '\n')) {
    if (StartsRinex(line) || StartsCompactRinex(line)) return true;
  }
  return false;
}

void RinexDecoder::Feed(std::string_view text, std::vector<Record>& records) {
  while (!text.empty()) {
    const size_t end = text.find('\n');
    partial_line_.append(text.substr(0, end));
    if (partial_line_.size() > kMaxLineLength) {
      throw Error("line {} is over {} characters long", line_number_ + 1, kMaxLineLength);
    }
    if (end == std::string_view::npos) return;
    ++line_number_;
    try {
      ReadLine(partial_line_, records);
    } catch (const Error& error) {
      throw Error("line {}: {}", line_number_, error.what());
    }
    partial_line_.clear();
    text.remove_prefix(end + 1);
  }
}

void RinexDecoder::Finish(std::vector<Record>& records) {
  // DOS ends a text file with this.
  if (partial_line_.ends_with('\x1A')) partial_line_.pop_back();
  // Compact RINEX has no fixed columns, so only its line end shows that a number is whole.
  const bool cut_number = hatanaka_ && !partial_line_.empty();
  if (!partial_line_.empty() && !cut_number) Feed("\n", records);
  if (!header_.complete) throw Error("it is cut short: the header has no END OF HEADER");
  if (cut_number || observations_.inside_epoch() || navigation_.inside_message()) {
    throw Error("it is cut short after line {}; fetch it again, or remove its last {}",
                line_number_, header_.file_type == 'O' ? "epoch" : "message");
  }
}

void RinexDecoder::ReadLine(std::string_view line, std::vector<Record>& records) {
  // Files that were joined end to end have a header each.
  if (header_.complete && (StartsRinex(line) || StartsCompactRinex(line))) {
    if (observations_.inside_epoch() && !StartsCompactRinex(line)) {
      return observations_.Read(line, header_, records);
    }
    header_ = {};
    hatanaka_.reset();
    observations_ = {};
    navigation_ = {};
  }
  if (!header_.complete) {
    ReadHeaderLine(line, records);
  } else if (header_.file_type != 'O') {
    navigation_.Read(line, header_, records);
  } else if (!hatanaka_) {
    observations_.Read(line, header_, records);
  } else {
    for (const std::string& expanded : hatanaka_->Expand(line, header_)) {
      observations_.Read(expanded, header_, records);
    }
  }
}

void RinexDecoder::ReadHeaderLine(std::string_view line, std::vector<Record>& records) {
  if (StartsCompactRinex(line)) hatanaka_.emplace();
  header_.Read(line);
  if (!header_.complete) return;
  if (header_.ionosphere) records.emplace_back(*header_.ionosphere);
  if (const auto position = header_.AntennaPosition()) records.emplace_back(*position);
}

}  // namespace wayfix::gnss
