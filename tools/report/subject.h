#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/map/render.h"
#include "tools/eval/beliefs.h"
#include "tools/eval/measurement_reader.h"
#include "tools/eval/run.h"
#include "tools/eval/score.h"
#include "tools/eval/timings.h"

namespace wayfix::report {

/// All that a report is about. Rows are in the order of their times.
struct Subject {
  std::filesystem::path folder;
  /// It has a summary, and at least one pose.
  eval::Run run;
  std::vector<eval::MeasurementRow> sweeps;
  std::vector<eval::MeasurementRow> rtk;
  std::vector<eval::MeasurementRow> fixes;
  std::optional<eval::BeliefReader> beliefs;
  std::optional<eval::Timings> timings;
  std::optional<eval::Comparison> comparison;
  std::optional<MapImage> picture;
  /// The track is drawn in this grid, from this place in it.
  Grid grid{1, true};
  Geodetic origin;
  /// What the page shows first.
  Time moment;

  Time start() const { return run.rows.front().time; }
  Time end() const { return run.rows.back().time; }
};

/// Reads the folder of a run. `at_s` counts from its start; with none, the moment is its middle.
/// Throws an Error if the folder is no run, a file is damaged, or the run ends before `at_s`.
Subject ReadSubject(const std::filesystem::path& folder, std::optional<double> at_s);

/// Draws the map, and takes on its grid. Throws an Error with `name` if it is of another place.
void AddMap(const Map& map, const std::string& name, Subject& subject,
            const std::function<void(double)>& on_progress);

}  // namespace wayfix::report
