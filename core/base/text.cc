#include "core/base/text.h"

#include <iconv.h>

#include <charconv>
#include <cmath>
#include <cstdint>

#include "core/base/error.h"
#include "core/base/file.h"

namespace wayfix {
namespace {

/// The name of the UTF-16 encoding that `bytes` is in, or null. With no byte-order mark, the
/// zero halves of the first two characters tell: these formats all start in ASCII.
const char* Utf16Encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

std::string ToUtf8(std::string bytes, const char* encoding) {
  std::string text(2 * bytes.size(), '\0');
  char* input = bytes.data();
  char* output = text.data();
  size_t input_left = bytes.size();
  size_t output_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    throw Error("this system cannot decode {}; save the file as UTF-8", encoding);
  }
  iconv(converter, &input, &input_left, &output, &output_left);
  iconv_close(converter);
  if (input_left != 0) throw Error("it is not a text file, or is cut inside a character");
  text.resize(text.size() - output_left);
  return text;
}

}  // namespace

std::string DecodeText(std::string_view bytes) {
  std::string converted;
  if (const char* encoding = Utf16Encoding(bytes)) {
    converted = ToUtf8(std::string(bytes), encoding);
    bytes = converted;
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  if (bytes.find('\0') != std::string_view::npos) throw Error("it is not a text file");

  std::string text;
  text.reserve(bytes.size());
  for (size_t end = bytes.find('\r'); end != std::string_view::npos; end = bytes.find('\r')) {
    text.append(bytes.substr(0, end));
    bytes.remove_prefix(end + 1);
    if (!bytes.starts_with('\n')) text.push_back('\n');
  }
  return text.append(bytes);
}

std::string ReadTextFile(const std::filesystem::path& path, size_t max_bytes) {
  const std::string bytes = ReadFile(path, max_bytes);
  try {
    return DecodeText(bytes);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

std::vector<std::string_view> Split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (size_t end = text.find(separator); end != std::string_view::npos;
       end = text.find(separator)) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  pieces.push_back(text);
  return pieces;
}

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::optional<double> ParseNumber(std::string_view text) {
  text = Trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* const last = text.data() + text.size();
  const auto [end, failure] = std::from_chars(text.data(), last, value);
  if (failure != std::errc() || end != last || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string QuotedForShell(const std::string& word) {
  constexpr std::string_view kPlain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=,./:@%";
  if (!word.empty() && word.find_first_not_of(kPlain) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace wayfix
