#include "core/formats/csv/time_series.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/base/text.h"
#include "core/gnss/gps_time.h"

namespace wayfix::csv {
namespace {

/// Turns a table's times into UTC.
class ClockReader {
 public:
  ClockReader(const Clock& clock, std::optional<Time> near) : clock_(clock) {
    static const std::map<std::string, double> kUnits{
        {"s", 1e9}, {"ms", 1e6}, {"us", 1e3}, {"ns", 1}};
    unit_ns_ = kUnits.at(clock.unit);
    if (near && !clock.gps_week) previous_ = gnss::FromUtc(*near);
  }

  Time Read(long double reading) {
    // In 2160 on the Unix scale, and well within the range of a Time on the others.
    constexpr long double kLatestNs = 6e18;
    if (reading * unit_ns_ > kLatestNs) {
      throw Error("the time {:.6g} is too large to be in {}; state its unit with --time-unit",
                  static_cast<double>(reading), clock_.unit);
    }
    const Duration elapsed(std::llround(reading * unit_ns_));
    Time time(elapsed);
    if (clock_.scale == "gps") time = gnss::ToUtc(gnss::GpsTime(elapsed));
    if (clock_.scale == "gps-week") time = gnss::ToUtc(InWeek(elapsed));
    time += FromSeconds(clock_.offset_s);
    if (time < Time()) throw Error("the time is before 1970; check --time-offset");
    return time;
  }

 private:
  /// Each time is taken near the one before it, which carries a recording over the week's end.
  gnss::GpsTime InWeek(Duration elapsed) {
    if (elapsed >= 2 * gnss::kWeek) {
      throw Error("the time is too large for a time of the week; check --clock and --time-unit");
    }
    if (!previous_ && !clock_.gps_week) throw Error("--clock gps-week needs --gps-week or --fixes");
    previous_ = previous_ ? gnss::Nearest(*previous_, elapsed % gnss::kWeek, gnss::kWeek)
                          : gnss::GpsTime(*clock_.gps_week * gnss::kWeek + elapsed);
    return *previous_;
  }

  Clock clock_;
  double unit_ns_ = 0;
  std::optional<gnss::GpsTime> previous_;
};

/// Where the wanted columns are.
struct TableLayout {
  char separator = ',';
  bool has_header = false;
  /// Every row has at least `width` cells, and only empty ones after `full_width`.
  size_t width = 0;
  size_t full_width = 0;
  std::vector<size_t> places;
};

bool LooksLikeNumber(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  return ParseNumber(cell).has_value();
}

/// Nothing if the line is neither the header nor a row of numbers, such as a title.
std::optional<TableLayout> FindLayout(std::string_view line,
                                      const std::vector<std::string>& names) {
  line.remove_prefix(std::min(line.find_first_not_of("#% "), line.size()));
  TableLayout layout{.separator = SeparatorOf(line)};
  const std::vector<std::string> cells = SplitCells(line, layout.separator);
  layout.full_width = cells.size();
  std::string missing;
  for (const std::string& name : names) {
    const auto found = std::ranges::find(cells, Lowered(name));
    if (found == cells.end()) {
      missing = name;
      continue;
    }
    if (std::ranges::count(cells, *found) > 1) throw Error("two columns are named '{}'", name);
    layout.places.push_back(found - cells.begin());
    layout.width = std::max(layout.width, layout.places.back() + 1);
  }
  layout.has_header = layout.places.size() == names.size();
  if (layout.has_header) return layout;
  if (2 * layout.places.size() > names.size()) {
    throw Error("the header has no column '{}'; give its names with --columns", missing);
  }
  if (static_cast<size_t>(std::ranges::count_if(cells, LooksLikeNumber)) < names.size()) {
    return std::nullopt;
  }
  layout.places.clear();
  while (layout.places.size() < names.size()) layout.places.push_back(layout.places.size());
  layout.width = layout.full_width = names.size();
  return layout;
}

TimedRow ParseTimedRow(std::string_view line, const TableLayout& layout,
                       const std::vector<std::string>& names, ClockReader& clock) {
  std::vector<std::string> cells = SplitCells(line, layout.separator);
  while (cells.size() > layout.full_width && cells.back().empty()) cells.pop_back();
  if (cells.size() < layout.width) {
    throw Error("it is cut short: it has {} values, not {}", cells.size(), layout.width);
  }
  if (cells.size() > layout.full_width) {
    throw Error(
        "it has {} values, not {}; each needs a name in a header, and decimal commas need "
        "semicolons between the values",
        cells.size(), layout.full_width);
  }
  const auto number = [&](size_t column, double min, double max) {
    return CellNumber(cells[layout.places[column]], layout.separator, names[column], min, max);
  };
  TimedRow row{clock.Read(number(0, 0, 1e19))};
  for (size_t column = 1; column < names.size(); ++column) {
    row.values.at(column - 1) = static_cast<double>(number(column, -1e9, 1e9));
  }
  return row;
}

/// A spreadsheet that shows 1.7E+09 has saved every time as that.
void RefuseRoundedTimes(const std::string& path, const std::vector<TimedRow>& rows) {
  size_t repeats = 0;
  for (size_t i = 1; i < rows.size(); ++i) repeats += rows[i].time == rows[i - 1].time ? 1 : 0;
  if (2 * repeats > rows.size()) {
    throw Error("{}: {} of its {} rows repeat a time; save the times with all their digits", path,
                repeats, rows.size());
  }
}

}  // namespace

std::vector<TimedRow> ReadTimeSeries(const std::string& path, const std::vector<std::string>& names,
                                     const Clock& clock, std::optional<Time> near) {
  ClockReader clock_reader(clock, near);
  std::optional<TableLayout> layout;
  std::string heading;
  std::vector<TimedRow> rows;
  ForEachTableLine(path, [&](std::string_view line) {
    if (!layout) {
      layout = FindLayout(line, names);
      if (!layout) heading = line;
      if (!layout || layout->has_header) return;
      // Columns under other names may be in another order, or in other units.
      if (!heading.empty()) {
        throw Error(
            "the header above, '{:.80}', does not name the columns {}; give its names with "
            "--columns",
            heading, fmt::join(names, ","));
      }
    }
    if (!Trim(line).starts_with('#'))
      rows.push_back(ParseTimedRow(line, *layout, names, clock_reader));
  });
  if (rows.empty()) throw Error("{}: has no rows of {}", path, fmt::join(names, ","));
  std::ranges::stable_sort(rows, {}, &TimedRow::time);
  RefuseRoundedTimes(path, rows);
  return rows;
}

}  // namespace wayfix::csv
