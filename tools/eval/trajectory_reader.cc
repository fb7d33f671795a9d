#include "tools/eval/trajectory_reader.h"

#include <algorithm>
#include <array>
#include <string>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/geo/angle.h"
#include "core/geo/grid.h"
#include "tools/eval/run_format.h"

namespace wayfix::eval {
namespace {

enum Column : size_t {
  kTime,
  kStatus,
  kLatitude,
  kLongitude,
  kHeight,
  kHeading,
  kSigmaEast,
  kSigmaNorth,
  kCorrelation,  // The columns from here on may be absent.
  kBound,
  kRoll,
  kPitch,
  kX,
  kY,
  kMapStatus,
  kMapBound,
};
constexpr std::array<std::string_view, 16> kColumnNames{"time",
                                                        "status",
                                                        "latitude_deg",
                                                        "longitude_deg",
                                                        "height_m",
                                                        "heading_deg",
                                                        "sigma_east_m",
                                                        "sigma_north_m",
                                                        "correlation_east_north",
                                                        "horizontal_bound_m",
                                                        "roll_deg",
                                                        "pitch_deg",
                                                        "x_m",
                                                        "y_m",
                                                        "map_status",
                                                        "map_bound_m"};

/// Reads the rows under one header.
class RowParser {
 public:
  explicit RowParser(std::string_view header) : separator_(SeparatorOf(header)) {
    const std::vector<std::string> names = SplitCells(header, separator_);
    for (size_t column = 0; column < kColumnNames.size(); ++column) {
      const auto found = std::ranges::find(names, kColumnNames[column]);
      if (found != names.end()) {
        places_[column] = static_cast<size_t>(found - names.begin());
        needed_cells_ = std::max(needed_cells_, *places_[column] + 1);
      } else if (column < kCorrelation) {
        throw Error("the header has no column '{}'", kColumnNames[column]);
      }
    }
  }

  TrajectoryRow Parse(std::string_view line) {
    cells_ = SplitCells(line, separator_);
    if (cells_.size() < needed_cells_) {
      throw Error("it is cut short: it has {} values, not {}", cells_.size(), needed_cells_);
    }
    const auto* const status = std::ranges::find(kStatusNames, cells_[*places_[kStatus]]);
    if (status == kStatusNames.end()) {
      throw Error("the status is none of starting, good, degraded and lost");
    }
    TrajectoryRow row{.time = Time(FromSeconds(Number(kTime, 0, 7e9))), .status = *status};
    if (row.status == "starting") return row;

    const double height_m = Number(kHeight, -1e5, 1e5);
    const bool is_local = cells_[*places_[kLatitude]].empty() && places_[kX] && places_[kY];
    row.position =
        is_local ? Grid::Local().Unproject({Number(kX, -1e6, 1e6), Number(kY, -1e6, 1e6)}, height_m)
                 : Geodetic{Radians(Number(kLatitude, -90, 90)),
                            Radians(Number(kLongitude, -360, 360)), height_m};
    row.heading_rad = Radians(Number(kHeading, -360, 360));
    row.sigma_east_m = Number(kSigmaEast, 1e-9, 1e30);
    row.sigma_north_m = Number(kSigmaNorth, 1e-9, 1e30);
    if (places_[kCorrelation]) row.correlation_east_north = Number(kCorrelation, -1, 1);
    if (places_[kBound]) row.horizontal_bound_m = Number(kBound, 0, 1e30);
    row.map_bound_m = places_[kMapBound] ? Number(kMapBound, 0, 1e30) : row.horizontal_bound_m;
    row.is_good_in_map = cells_[places_[kMapStatus].value_or(*places_[kStatus])] == "good";
    if (places_[kRoll]) row.roll_rad = Radians(Number(kRoll, -360, 360));
    if (places_[kPitch]) row.pitch_rad = Radians(Number(kPitch, -360, 360));
    return row;
  }

 private:
  double Number(Column column, double min, double max) {
    return static_cast<double>(
        CellNumber(cells_[*places_[column]], separator_, kColumnNames[column], min, max));
  }

  char separator_;
  std::array<std::optional<size_t>, kColumnNames.size()> places_;
  size_t needed_cells_ = 0;
  std::vector<std::string> cells_;
};

}  // namespace

std::vector<TrajectoryRow> ReadTrajectory(const std::filesystem::path& path) {
  std::optional<RowParser> parser;
  std::vector<TrajectoryRow> rows;
  ForEachTableLine(path, [&](std::string_view line) {
    if (parser) {
      rows.push_back(parser->Parse(line));
    } else if (Lowered(line).find(kColumnNames[kLatitude]) != std::string::npos) {
      parser.emplace(line);
    }
  });
  if (!parser) throw Error("{}: is no trajectory: no header names latitude_deg", path.string());
  if (rows.empty()) throw Error("{}: has no rows under its header", path.string());
  return rows;
}

}  // namespace wayfix::eval
