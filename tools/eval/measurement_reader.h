#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/geo/earth.h"
#include "core/geo/time.h"

namespace wayfix::eval {

/// A row of sweeps.csv, rtk.csv or fixes.csv. What its table or its cells lack is absent or empty.
struct MeasurementRow {
  Time time;
  std::string outcome;

  std::optional<Geodetic> position;
  double sigma_east_m = 0;
  double sigma_north_m = 0;
  double correlation_east_north = 0;

  std::optional<uint64_t> sweep;
  std::string match;
  std::optional<double> intensity_weight;

  std::string quality;
  std::string reason;
  std::optional<double> satellites;
};

/// Reads the table as leniently as ReadTrajectory() does. Throws an Error that names the line.
std::vector<MeasurementRow> ReadMeasurements(const std::filesystem::path& path);

}  // namespace wayfix::eval
