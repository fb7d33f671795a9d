#include "tools/eval/measurement_reader.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/named_columns.h"
#include "core/base/table.h"
#include "core/geo/pose_text.h"

namespace wayfix::eval {
namespace {

MeasurementRow ParseMeasurement(const NamedColumns& cells) {
  // The stamp of a malformed frame may be any count of nanoseconds.
  constexpr double kLatestTimeS = 9e9;
  MeasurementRow row{
      .time = Time(FromSeconds(std::min(cells.Number("time", 0, 1e10), kLatestTimeS))),
      .outcome = cells.Text("outcome"),
      .match = cells.Text("match"),
      .intensity_weight = cells.OptionalNumber("intensity_weight", 0, 1),
      .quality = cells.Text("quality"),
      .reason = cells.Text("reason"),
      .satellites = cells.OptionalNumber("satellites", 0, 1e10)};
  if (const std::optional<double> sweep = cells.OptionalNumber("sweep", 0, 1e15)) {
    row.sweep = static_cast<uint64_t>(*sweep);
  }
  row.position = PlaceInRow(cells);
  if (!row.position) return row;
  row.sigma_east_m = cells.Number("sigma_east_m", 0, 1e30);
  row.sigma_north_m = cells.Number("sigma_north_m", 0, 1e30);
  row.correlation_east_north = cells.OptionalNumber("correlation_east_north", -1, 1).value_or(0);
  return row;
}

}  // namespace

std::vector<MeasurementRow> ReadMeasurements(const std::filesystem::path& path) {
  std::optional<NamedColumns> parser;
  std::vector<MeasurementRow> rows;
  ForEachTableLine(path, [&](std::string_view line) {
    if (parser) {
      parser->Take(line);
      rows.push_back(ParseMeasurement(*parser));
    } else if (Lowered(line).find("outcome") != std::string::npos) {
      parser = NamedColumns(line, {"time", "outcome", "latitude_deg"});
    }
  });
  if (!parser)
    throw Error("{}: is no table of measurements: no header names outcome", path.string());
  return rows;
}

}  // namespace wayfix::eval
