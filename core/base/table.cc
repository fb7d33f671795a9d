#include "core/base/table.h"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix {
namespace {

bool IsBlank(char letter) { return letter == ' ' || letter == '\t'; }

}  // namespace

void ForEachTableLine(const std::filesystem::path& path,
                      const std::function<void(std::string_view line)>& take) {
  // Over 16 hours at 200 Hz.
  constexpr size_t kMaxTableBytes = size_t{2} << 30;
  constexpr size_t kMaxLineBytes = size_t{1} << 20;
  const std::string text = ReadTextFile(path, kMaxTableBytes);
  size_t line_number = 0;
  try {
    for (std::string_view rest = text; !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
      ++line_number;
      if (line.size() > kMaxLineBytes) {
        throw Error("it is over the limit of {} bytes for a line", kMaxLineBytes);
      }
      if (line.find_first_not_of(",;\t \"\x1a") != std::string_view::npos) take(line);
    }
  } catch (const Error& error) {
    throw Error("{}: line {}: {}", path.string(), line_number, error.what());
  }
}

std::string Lowered(std::string_view text) {
  std::string lowered(text);
  for (char& letter : lowered) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return lowered;
}

char SeparatorOf(std::string_view line) {
  for (const char separator : {';', '\t', ','}) {
    if (Trim(line).find(separator) != std::string_view::npos) return separator;
  }
  return ' ';
}

std::vector<std::string> SplitCells(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : Lowered(line)) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back().push_back(letter);
    }
  }
  for (std::string& cell : cells) cell = std::string(Trim(cell));
  if (separator == ' ') std::erase(cells, "");
  return cells;
}

std::vector<std::string> SplitNumbers(std::string_view line) {
  line = Trim(line);
  bool is_spaced = false;
  for (size_t i = 1; i + 1 < line.size() && !is_spaced; ++i) {
    is_spaced = IsBlank(line[i]) && !IsBlank(line[i - 1]) && line[i - 1] != ',' &&
                line[line.find_first_not_of(" \t", i)] != ',';
  }
  const bool has_decimal_commas = line.find(';') != std::string_view::npos ||
                                  (is_spaced && line.find('.') == std::string_view::npos);
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == ',' && (quoted || has_decimal_commas)) {
      // In "1,234" among commas it may be either mark, so it stays, and the cell is no number.
      cells.back().push_back(has_decimal_commas ? '.' : ',');
    } else if (!IsBlank(letter) && letter != ',' && letter != ';') {
      cells.back().push_back(letter);
    } else if (!cells.back().empty()) {
      cells.emplace_back();
    }
  }
  if (cells.back().empty()) cells.pop_back();
  return cells;
}

bool StartsWithNumber(std::string_view line) {
  const std::vector<std::string> cells = SplitNumbers(line);
  return !cells.empty() && ParseNumber(cells.front()).has_value();
}

std::string Printable(std::string_view name) {
  constexpr size_t kMaxBytes = 256;
  std::string printable(name.substr(0, kMaxBytes));
  std::ranges::replace_if(
      printable, [](unsigned char byte) { return byte < ' ' || byte == 127; }, '?');
  return printable;
}

long double CellNumber(std::string cell, char separator, std::string_view name, double min,
                       double max) {
  if (separator != ',') std::ranges::replace(cell, ',', '.');
  const std::optional<double> number = ParseNumber(cell);
  if (!number || *number < min || *number > max) {
    throw Error("{} is '{:.40}', but must be a plain number from {} to {}", name, cell, min, max);
  }
  // Only a time has more digits than a double holds, and the long parse is slow.
  constexpr double kLargestShortNumber = 1e8;
  long double precise = *number;
  if (*number > kLargestShortNumber)
    std::from_chars(cell.data(), cell.data() + cell.size(), precise);
  return precise;
}

}  // namespace wayfix
