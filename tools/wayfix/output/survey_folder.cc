#include "tools/wayfix/output/survey_folder.h"

#include <nlohmann/json.hpp>

#include "core/base/file.h"
#include "core/geo/zone_name.h"
#include "core/mapping/survey/survey.h"
#include "tools/eval/json_file.h"
#include "tools/report/survey_page.h"

namespace wayfix::cli {
namespace {

constexpr uint64_t kSurveyFormatVersion = 1;
constexpr std::string_view kSurveyPosesFile = "poses.csv";
constexpr std::string_view kSurveySummaryFile = "summary.json";
constexpr std::string_view kSurveyPageFile = "report.html";

nlohmann::ordered_json OutcomeJson(const survey::LogOutcome& log) {
  nlohmann::ordered_json json;
  json["name"] = std::filesystem::path(log.log).filename().string();
  json["sweeps"] = log.sweeps;
  json["length_m"] = log.length_m;
  json["has_imu"] = log.has_imu;
  json["fixes"] = log.fixes.size();
  json["rejected_fixes"] = log.rejected_fixes.size();
  json["fix_sigma_factor"] = log.fix_factor;
  if (log.given_moved_m) json["given_poses_moved_m"] = *log.given_moved_m;
  json["closures"] = log.closures;
  json["closures_to_map"] = log.closures_to_map;
  json["weak_stretches"] = nlohmann::ordered_json::array();
  for (const survey::WeakStretch& stretch : log.weak_stretches) {
    json["weak_stretches"].push_back({{"first_sweep", stretch.first_sweep},
                                      {"last_sweep", stretch.last_sweep},
                                      {"blur_m", stretch.blur_m},
                                      {"cause", stretch.cause}});
  }
  return json;
}

void TakeSurveySummary(const nlohmann::json& json, StoredSurvey& survey) {
  const std::string zone = json.at("utm_zone").get<std::string>();
  survey.grid = zone == ZoneName(Grid::Local()) ? Grid::Local() : ParseZoneName(zone);
  for (size_t index = 0; index < json.at("logs").size(); ++index) {
    const nlohmann::json& log = json.at("logs").at(index);
    const size_t rows =
        index < survey.poses.logs.size() ? survey.poses.logs[index].trajectory.poses().size() : 0;
    if (rows == 0 || rows < eval::ToCount(log.at("sweeps"))) {
      throw Error(
          "{}: is cut short: it has {} of the {} poses of log {}; name the file to map a part",
          survey.poses.path.string(), rows, eval::ToCount(log.at("sweeps")), index);
    }
    survey.poses.logs[index].name = log.at("name").get<std::string>();
  }
}

}  // namespace

bool IsSurveyFile(const std::filesystem::path& relative_path) {
  return relative_path == kSurveyPosesFile || relative_path == kSurveySummaryFile ||
         relative_path == kSurveyPageFile;
}

std::string WriteSurvey(const survey::Survey& survey, const std::filesystem::path& folder) {
  nlohmann::ordered_json json;
  json["format_version"] = kSurveyFormatVersion;
  json["utm_zone"] = ZoneName(survey.grid);
  json["closures"] = survey.closures.size();
  json["dropped_closures"] = survey.dropped_closures;
  for (const survey::LogOutcome& log : survey.logs) json["logs"].push_back(OutcomeJson(log));
  // A file's name need not be UTF-8.
  std::string summary = json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";

  OutputFolder output(folder, "survey", IsSurveyFile);
  WriteSurveyedPoses(output.staging() / kSurveyPosesFile, survey.poses, survey.grid);
  WriteFile(output.staging() / kSurveySummaryFile, summary);
  WriteFile(output.staging() / kSurveyPageFile, report::MakeSurveyPage(survey, folder.string()));
  output.Commit();
  return summary;
}

StoredSurvey ReadSurvey(const std::filesystem::path& path) {
  constexpr size_t kMaxSummaryBytes = size_t{64} << 20;
  if (std::error_code ignored; !std::filesystem::is_directory(path, ignored))
    return {ReadSurveyedPoses(path), std::nullopt};
  const std::filesystem::path summary = path / kSurveySummaryFile;
  try {
    const nlohmann::json json = eval::ReadJson(summary, kMaxSummaryBytes);
    if (const uint64_t version = eval::ToCount(json.at("format_version"));
        version > kSurveyFormatVersion && json.contains("logs")) {
      throw Error(
          "{}: is a survey of format version {}, and this wayfix reads up to {}; upgrade it",
          path.string(), version, kSurveyFormatVersion);
    }
    StoredSurvey survey{ReadSurveyedPoses(path / kSurveyPosesFile), std::nullopt};
    TakeSurveySummary(json, survey);
    return survey;
  } catch (const nlohmann::json::exception&) {
    throw Error("{}: is cut short, or is not the summary of a survey", summary.string());
  }
}

}  // namespace wayfix::cli
