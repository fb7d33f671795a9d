#include "tools/eval/run.h"

#include <nlohmann/json.hpp>

#include "core/base/error.h"
#include "tools/eval/json_file.h"
#include "tools/eval/run_format.h"

namespace wayfix::eval {
namespace {

using Json = nlohmann::json;

/// Empty if there is no such key.
Tally TallyAt(const Json& parent, const std::string& key) {
  Tally tally;
  if (!parent.contains(key)) return tally;
  for (const auto& entry : parent.at(key).items()) tally[entry.key()] = ToCount(entry.value());
  return tally;
}

RunSummary ParseSummary(const Json& json) {
  RunSummary summary{.format_version = ToCount(json.at("format_version")),
                     .rows = ToCount(json.at("rows")),
                     .matches = TallyAt(json, "matches"),
                     .restarts = ToCount(json.at("restarts"))};
  for (const Json& sensor : json.at("sensors"))
    summary.sensors.push_back(sensor.get<std::string>());
  if (!json.at("backend").is_null()) summary.backend = json.at("backend").get<std::string>();
  for (const auto& sensor : json.at("frames").items()) {
    summary.frames[sensor.key()] = TallyAt(json.at("frames"), sensor.key());
  }
  if (json.contains("rtk")) {
    summary.rtk_qualities = TallyAt(json.at("rtk"), "qualities");
    summary.rtk_reasons = TallyAt(json.at("rtk"), "not_fixed");
  }
  if (summary.format_version < 2) return summary;
  summary.source = json.at("source").get<std::string>();
  for (size_t axis = 0; axis < 3; ++axis) {
    summary.antenna_position_m[axis] = json.at("antenna_position_m").at(axis).get<double>();
  }
  if (summary.format_version < 3) return summary;
  summary.is_local = json.at("local_frame").get<bool>();
  summary.map_statuses = TallyAt(json, "rows_by_map_status");
  summary.why_bounds_differ = json.at("why_bounds_differ").get<std::string>();
  for (const Json& part : json.value("rig", Json::array())) {
    summary.rig.push_back({part.at("name").get<std::string>(),
                           part.at("verdict").get<std::string>(),
                           part.at("in_words").get<std::string>()});
  }
  summary.rig_fault = json.value("rig_fault", "");
  return summary;
}

std::optional<RunSummary> ReadSummary(const std::filesystem::path& path) {
  constexpr size_t kMaxSummaryBytes = size_t{1} << 20;
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return std::nullopt;
  try {
    const Json json = ReadJson(path, kMaxSummaryBytes);
    const auto version = ToCount(json.at("format_version"));
    if (version > kRunFormatVersion) {
      throw Error("{}: is a run of format version {}, and this wayfix reads up to {}; upgrade it",
                  path.string(), version, kRunFormatVersion);
    }
    return ParseSummary(json);
  } catch (const Json::exception&) {
    throw Error("{}: is cut short, or is not the summary of a run", path.string());
  }
}

}  // namespace

Run ReadRun(const std::filesystem::path& path) {
  Run run{.trajectory_path = path};
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    run.summary = ReadSummary(path / kSummaryFile);
    run.trajectory_path /= kTrajectoryFile;
  }
  run.rows = ReadTrajectory(run.trajectory_path);
  if (run.summary && run.rows.size() < run.summary->rows) {
    throw Error("{}: is cut short: it has {} of the run's {} rows; name the file to score a part",
                run.trajectory_path.string(), run.rows.size(), run.summary->rows);
  }
  return run;
}

}  // namespace wayfix::eval
