#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "core/geo/earth.h"
#include "core/geo/time.h"

namespace wayfix::eval {

/// What scoring and the report need of a row of trajectory.csv.
struct TrajectoryRow {
  Time time;
  /// One of kStatusNames. A row that is "starting" has nothing more.
  std::string_view status;
  Geodetic position;
  double heading_rad = 0;
  double sigma_east_m = 0;
  double sigma_north_m = 0;
  // These three are 0 if the file has no such column.
  double roll_rad = 0;
  double pitch_rad = 0;
  double correlation_east_north = 0;
  std::optional<double> horizontal_bound_m;
  /// With no such columns, these repeat the status and the bound.
  bool is_good_in_map = false;
  std::optional<double> map_bound_m;
};

/// Finds the columns by name, and reads the file as a spreadsheet may have saved it: with
/// semicolons or tabs, decimal commas, quotes, blank rows or a title. Throws an Error that names
/// the line.
std::vector<TrajectoryRow> ReadTrajectory(const std::filesystem::path& path);

}  // namespace wayfix::eval
