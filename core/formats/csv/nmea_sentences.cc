#include "core/formats/csv/nmea_sentences.h"

#include <zlib.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <memory>
#include <optional>

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix::csv {
namespace {

/// The standard's 82 are too few for receivers that write millimetres.
constexpr size_t kMaxSentenceBytes = 256;

/// Undoes what a spreadsheet or an editor does to a sentence, so that its checksum holds again.
std::string AsTheReceiverWroteIt(std::string text) {
  const char separator = text.find(';') != std::string::npos ? ';' : '\t';
  if (Trim(text).find(separator) != std::string::npos) {
    std::ranges::replace(text, ',', '.');
    std::ranges::replace(text, separator, ',');
  }
  std::erase_if(text, [](char letter) { return letter == '"' || letter == ' '; });
  for (char& letter : text) letter = static_cast<char>(std::toupper(letter));
  return text;
}

/// `raw` is what follows the dollar sign.
std::optional<NmeaSentence> ParseSentence(const std::string& raw) {
  constexpr size_t kTalkerBytes = 2;
  constexpr size_t kAddressBytes = 5;
  const std::string text = AsTheReceiverWroteIt(raw);
  const bool has_address = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == kAddressBytes &&
                           text[kAddressBytes] == ',';
  if (!has_address || text.starts_with('P')) return std::nullopt;

  NmeaSentence sentence;
  const std::string_view body = std::string_view(text).substr(0, text.find('*'));
  if (body.size() < text.size()) {
    const std::string digits = text.substr(body.size() + 1, 2);
    int sum = -1;
    std::from_chars(digits.data(), digits.data() + digits.size(), sum, 16);
    for (const char letter : body) sum ^= letter;
    sentence.checksum = sum == 0 ? NmeaSentence::Checksum::kRight : NmeaSentence::Checksum::kWrong;
  }
  for (const std::string_view field : Split(body.substr(kTalkerBytes), ',')) {
    sentence.fields.emplace_back(field);
  }
  return sentence;
}

/// Finds sentences in a stream of bytes.
class SentenceFinder {
 public:
  explicit SentenceFinder(const std::function<void(const NmeaSentence&)>& take) : take_(take) {}

  void Add(char byte) {
    if (byte == '\0') return;  // Half of each character in UTF-16.
    const bool is_text = (byte >= ' ' && byte <= '~') || byte == '\t';
    if (is_text && byte != '$') {
      if (is_inside_ && text_.size() < kMaxSentenceBytes) text_.push_back(byte);
      return;
    }
    if (is_inside_) {
      if (const std::optional<NmeaSentence> sentence = ParseSentence(text_)) take_(*sentence);
    }
    text_.clear();
    is_inside_ = byte == '$';
    if (byte == '\n') ++line_;
  }

  size_t line() const { return line_; }

 private:
  const std::function<void(const NmeaSentence&)>& take_;
  std::string text_;
  bool is_inside_ = false;
  size_t line_ = 1;
};

}  // namespace

bool ForEachNmeaSentence(const std::string& path, size_t max_bytes,
                         const std::function<void(const NmeaSentence&)>& take) {
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(path.c_str(), "rb"), &gzclose);
  if (file == nullptr) throw Error("{}: cannot open", path);
  SentenceFinder finder(take);
  std::string block(size_t{1} << 16, '\0');
  try {
    for (size_t total = 0; total < max_bytes;) {
      const int size = gzread(file.get(), block.data(), static_cast<unsigned>(block.size()));
      if (size <= 0) {
        int status = Z_OK;
        gzerror(file.get(), &status);
        if (status != Z_OK) throw Error("its compressed data is damaged or cut short");
        finder.Add('\r');
        return false;
      }
      for (int i = 0; i < size; ++i) finder.Add(block[i]);
      total += size;
    }
  } catch (const Error& error) {
    throw Error("{}: line {}: {}", path, finder.line(), error.what());
  }
  return true;
}

}  // namespace wayfix::csv
