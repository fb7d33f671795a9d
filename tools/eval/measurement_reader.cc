#include "tools/eval/measurement_reader.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/geo/angle.h"

namespace wayfix::eval {
namespace {

class MeasurementParser {
 public:
  explicit MeasurementParser(std::string_view header)
      : separator_(SeparatorOf(header)), names_(SplitCells(header, separator_)) {
    while (!names_.empty() && names_.back().empty()) names_.pop_back();
    for (const std::string_view name : {"time", "outcome", "latitude_deg"}) {
      if (std::ranges::count(names_, name) == 0) throw Error("the header has no column '{}'", name);
    }
  }

  MeasurementRow Parse(std::string_view line) {
    cells_ = SplitCells(line, separator_);
    if (cells_.size() < names_.size()) {
      throw Error("it is cut short: it has {} values, not {}", cells_.size(), names_.size());
    }
    // The stamp of a malformed frame may be any count of nanoseconds.
    constexpr double kLatestTimeS = 9e9;
    MeasurementRow row{.time = Time(FromSeconds(std::min(Number("time", 0, 1e10), kLatestTimeS))),
                       .outcome = Text("outcome"),
                       .match = Text("match"),
                       .intensity_weight = OptionalNumber("intensity_weight", 0, 1),
                       .quality = Text("quality"),
                       .reason = Text("reason"),
                       .satellites = OptionalNumber("satellites", 0, 1e10)};
    if (const std::optional<double> sweep = OptionalNumber("sweep", 0, 1e15)) {
      row.sweep = static_cast<uint64_t>(*sweep);
    }
    if (Text("latitude_deg").empty()) return row;

    row.position =
        Geodetic{Radians(Number("latitude_deg", -90, 90)),
                 Radians(Number("longitude_deg", -360, 360)), Number("height_m", -1e9, 1e9)};
    row.sigma_east_m = Number("sigma_east_m", 0, 1e30);
    row.sigma_north_m = Number("sigma_north_m", 0, 1e30);
    row.correlation_east_north = OptionalNumber("correlation_east_north", -1, 1).value_or(0);
    return row;
  }

 private:
  std::string Text(std::string_view name) const {
    const auto found = std::ranges::find(names_, name);
    return found == names_.end() ? "" : cells_[found - names_.begin()];
  }

  double Number(std::string_view name, double min, double max) const {
    return static_cast<double>(CellNumber(Text(name), separator_, name, min, max));
  }

  std::optional<double> OptionalNumber(std::string_view name, double min, double max) const {
    if (Text(name).empty()) return std::nullopt;
    return Number(name, min, max);
  }

  char separator_;
  std::vector<std::string> names_;
  std::vector<std::string> cells_;
};

}  // namespace

std::vector<MeasurementRow> ReadMeasurements(const std::filesystem::path& path) {
  std::optional<MeasurementParser> parser;
  std::vector<MeasurementRow> rows;
  ForEachTableLine(path, [&](std::string_view line) {
    if (parser) {
      rows.push_back(parser->Parse(line));
    } else if (Lowered(line).find("outcome") != std::string::npos) {
      parser.emplace(line);
    }
  });
  if (!parser)
    throw Error("{}: is no table of measurements: no header names outcome", path.string());
  return rows;
}

}  // namespace wayfix::eval
