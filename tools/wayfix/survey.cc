#include "tools/wayfix/survey.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <thread>

#include "core/base/output_path.h"
#include "core/geo/angle.h"
#include "core/mapping/survey/survey.h"
#include "core/mapping/survey/tracker.h"
#include "tools/report/survey_page.h"
#include "tools/wayfix/output/progress.h"
#include "tools/wayfix/output/survey_folder.h"

namespace wayfix::cli {
namespace {

std::optional<Map> MapToFit(const std::string& folder) {
  if (folder.empty()) return std::nullopt;
  Map map(folder);
  if (std::ranges::all_of(map.tiles(), [](const auto& tile) { return tile.second.surfels == 0; })) {
    throw Error("{}: has no structure to survey against; build it again from its logs", folder);
  }
  return map;
}

void PrintSurveySummary(const SurveyArguments& arguments, const survey::Survey& survey) {
  constexpr size_t kMostListed = 10;
  constexpr double kVagueHeadingDeg = 2;
  const auto print = [&](const std::string& line) {
    if (arguments.is_step || arguments.json) {
      PrintNote(line);
    } else {
      fmt::print("{}\n", line);
    }
  };
  print(fmt::format("{}: {}", arguments.survey, report::Headline(survey)));
  const double heading_deg = Degrees(
      std::ranges::min(survey.poses, {}, &SurveyedPose::sigma_heading_rad).sigma_heading_rad);
  if (heading_deg > kVagueHeadingDeg) {
    spdlog::warn(
        "the drive is too short for its fixes: its heading on the earth is {:.0f} degrees in doubt",
        heading_deg);
  }
  for (const survey::LogOutcome& log : survey.logs) {
    print(fmt::format("{}: {}", log.log, report::Headline(log)));
    if (log.sweeps_left_out > 0)
      spdlog::warn("{}: left out {} sweeps that are malformed or out of order", log.log,
                   log.sweeps_left_out);
    if (!arguments.map.empty() && log.closures_to_map == 0) {
      spdlog::warn(
          "{}: no place of it was found in {}, so only its fixes, its poses and other logs place "
          "it",
          log.log, arguments.map);
    }
    for (size_t index = 0; index < std::min(log.weak_stretches.size(), kMostListed); ++index) {
      PrintWarning(survey::Describe(log, log.weak_stretches[index]));
    }
    if (log.weak_stretches.size() > kMostListed)
      spdlog::warn("the survey's page lists all {} weak stretches", log.weak_stretches.size());
  }
}

}  // namespace

void SurveyLogs(const SurveyArguments& arguments) {
  const int cores = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
  const survey::TrackingJob job{arguments.logs, LoadConfiguration(arguments.config),
                                ResolveOutput(arguments.survey) += ".unfinished",
                                arguments.threads > 0 ? arguments.threads : cores};
  const std::optional<Map> map = MapToFit(arguments.map);
  CheckReplaceable(ResolveOutput(arguments.survey), "survey", IsSurveyFile);
  survey::Survey survey;
  try {
    const ShowProgress show = ProgressByStage();
    const std::vector<survey::Track> tracks = survey::FollowLogs(job, show);
    if (arguments.odometry_only) return;
    survey = survey::Solve(tracks, map ? &*map : nullptr, show);
  } catch (const Error&) {
    if (WasInterrupted())
      throw Error("interrupted while surveying; the same command goes on from here");
    throw;
  }
  const std::string summary = WriteSurvey(survey, arguments.survey);
  survey::RemoveSaves(job.saves);
  PrintSurveySummary(arguments, survey);
  if (arguments.json) fmt::print("{}", summary);
}

}  // namespace wayfix::cli
