#include "core/formats/gnss/hatanaka.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <utility>

#include "core/base/error.h"
#include "core/formats/gnss/rinex_observations.h"

namespace wayfix::gnss {
namespace {

/// In a difference of texts a blank keeps the old character, and '&' stands for a blank.
void Patch(std::string& text, std::string_view difference) {
  if (text.size() < difference.size()) text.resize(difference.size(), ' ');
  for (size_t index = 0; index < difference.size(); ++index) {
    if (difference[index] != ' ') text[index] = difference[index] == '&' ? ' ' : difference[index];
  }
}

/// More than a field of RINEX can hold. It also keeps the sums from overflowing.
int64_t Bounded(int64_t thousandths) {
  constexpr int64_t kLimit = 1'000'000'000'000'000;
  if (thousandths <= -kLimit || thousandths >= kLimit) throw Error("a value is out of range");
  return thousandths;
}

/// Cuts `text` into lines of `width`, which after the first are indented by `indent`.
void Wrap(std::string_view text, size_t width, size_t indent, std::vector<std::string>& lines) {
  lines.emplace_back(text.substr(0, indent + width));
  for (size_t first = indent + width; first < text.size(); first += width) {
    lines.push_back(std::string(indent, ' ').append(text.substr(first, width)));
  }
}

}  // namespace

bool HatanakaExpander::Series::Advance(std::string_view field) {
  if (field.empty()) {
    max_order = -1;
    return false;
  }
  if (field.size() > 2 && field[1] == '&' && field[0] >= '0' && field[0] <= '9') {
    max_order = field[0] - '0';
    order = 0;
    field.remove_prefix(2);
  } else if (max_order < 0) {
    throw Error("a difference has no value before it; the file is damaged");
  } else {
    order = std::min(order + 1, max_order);
  }
  int64_t value = 0;
  const auto [end, failure] = std::from_chars(field.data(), field.data() + field.size(), value);
  if (failure != std::errc() || end != field.data() + field.size()) {
    throw Error("a field is not a whole number");
  }
  differences[order] = Bounded(value);
  for (int lower = order - 1; lower >= 0; --lower) {
    differences[lower] = Bounded(differences[lower] + differences[lower + 1]);
  }
  return true;
}

std::vector<std::string> HatanakaExpander::Expand(std::string_view line,
                                                  const RinexHeader& header) {
  if (plain_lines_left_ > 0) {
    --plain_lines_left_;
    return {std::string(line)};
  }
  if (std::exchange(clock_line_next_, false)) return {};
  if (!satellites_left_.empty()) return ExpandSatellite(line, header);
  return line.empty() ? std::vector<std::string>() : ExpandEpoch(line, header);
}

std::vector<std::string> HatanakaExpander::ExpandEpoch(std::string_view line,
                                                       const RinexHeader& header) {
  const bool version2 = header.version < 300;
  if (!version2 && line[0] == '&') return {};  // Reserved for extensions.
  previous_ = std::exchange(current_, {});
  if (line[0] == (version2 ? '&' : '>')) {
    epoch_line_.clear();
    previous_.clear();
  }
  Patch(epoch_line_, line);

  const EpochLineLayout layout = EpochLineLayout::Of(header);
  const int count = layout.Count(epoch_line_);
  // Cycle-slip records, flag 6, are left uncompressed as events are.
  if (layout.IsEvent(epoch_line_) || Column(epoch_line_, layout.flag) == '6') {
    plain_lines_left_ = count;
    return {epoch_line_};
  }
  const size_t end = layout.satellites + 3 * count;
  if (count > 0 && epoch_line_.size() < end) throw Error("the list of satellites is cut short");
  for (int index = count - 1; index >= 0; --index) {
    satellites_left_.push_back(epoch_line_.substr(layout.satellites + 3 * index, 3));
  }
  clock_line_next_ = true;
  std::vector<std::string> lines;
  Wrap(Columns(epoch_line_, 0, version2 ? end : layout.satellites), 36, layout.satellites, lines);
  return lines;
}

std::vector<std::string> HatanakaExpander::ExpandSatellite(std::string_view line,
                                                           const RinexHeader& header) {
  const std::string name = std::move(satellites_left_.back());
  satellites_left_.pop_back();
  const auto* types = header.TypesOf(name[0]);
  if (types == nullptr) throw Error("the header has no observation types for a satellite");
  SatelliteState& state = current_[name] = std::move(previous_[name]);
  state.series.resize(types->size());
  std::vector<bool> present;
  for (Series& series : state.series) {
    const std::string_view field = line.substr(0, line.find(' '));
    line.remove_prefix(std::min(field.size() + 1, line.size()));
    present.push_back(series.Advance(field));
  }
  Patch(state.flags, line);
  state.flags.resize(2 * types->size(), ' ');

  const bool version2 = header.version < 300;
  std::string text = version2 ? "" : name;
  for (size_t index = 0; index < types->size(); ++index) {
    if (!present[index]) {
      if (version2) state.flags.replace(2 * index, 2, "  ");
      text.append(16, ' ');
      continue;
    }
    const int64_t value = state.series[index].differences[0];
    const std::string number = fmt::format("{}{}.{:03}", value < 0 ? "-" : "",
                                           std::abs(value) / 1000, std::abs(value) % 1000);
    if (number.size() > 14) throw Error("a value is out of range");
    text.append(14 - number.size(), ' ').append(number).append(state.flags, 2 * index, 2);
  }
  std::vector<std::string> lines;
  Wrap(text, version2 ? 80 : text.size(), 0, lines);
  return lines;
}

}  // namespace wayfix::gnss
