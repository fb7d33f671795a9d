#include "tools/wayfix/map_build.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>
#include <set>

#include "core/base/compression.h"
#include "core/base/text.h"
#include "core/geo/zone_name.h"
#include "core/log/configuration.h"
#include "core/mapping/agreement.h"
#include "core/mapping/builder.h"
#include "core/mapping/pose_drift.h"
#include "core/mapping/posed_sweeps.h"
#include "tools/wayfix/output/map_summary.h"
#include "tools/wayfix/output/progress.h"
#include "tools/wayfix/output/survey_folder.h"
#include "tools/wayfix/survey.h"

namespace wayfix::cli {
namespace {

/// Of the sweeps that a slice takes from a log, whatever the file's name.
uint64_t FingerprintOf(const std::string& log, const MapSources& sources) {
  const Slice& slice = sources.slice;
  PosedSweeps sweeps(log, slice, nullptr, sources.survey);
  sweeps.Next();
  uint32_t chosen = 0;
  for (uint64_t sweep = 0; sweep < sweeps.in_log(); ++sweep) {
    chosen = Crc32(slice.Contains(sweep, sweeps.in_log()) ? "1" : "0", chosen);
  }
  const auto digest = [&](const float* values) {
    return Crc32({reinterpret_cast<const char*>(values), sweeps.points().size * sizeof(float)},
                 chosen);
  };
  const Geodetic& place = sweeps.motion().pose.position;
  return (uint64_t{digest(sweeps.points().x_m)} << 32 | digest(sweeps.points().y_m)) ^
         std::bit_cast<uint64_t>(place.latitude_rad + place.longitude_rad);
}

/// All that decides the map, so that only the same build goes on from a save.
std::string DescribeJob(const MapBuildArguments& arguments, const MapOptions& options,
                        const SurveyedPoses* survey, const std::vector<uint64_t>& fingerprints) {
  const Configuration settings{.map = {.points = options.points,
                                       .ground = options.ground,
                                       .remove_traffic = options.remove_traffic}};
  std::string job = fmt::format("{} {}\n", Crc32(FormatConfiguration(settings)), arguments.zone);
  // The doubt of the poses has been part of the sums since format 3.
  job += fmt::format("{} {}\n", kMapFormatVersion,
                     survey != nullptr ? Crc32(ReadFile(survey->path, size_t{2} << 30)) : 0);
  for (size_t index = 0; index < fingerprints.size(); ++index) {
    const std::string& log = arguments.logs[index];
    job += fmt::format("{} {} {}\n", fingerprints[index], std::filesystem::file_size(log),
                       std::filesystem::last_write_time(log).time_since_epoch().count());
  }
  return job;
}

/// Adds the sweeps from `bookmark` on. It saves now and then, at the end, and when interrupted.
/// Returns the mean blur that the drift of the logs' own poses gives those sweeps.
double AddSweeps(const MapSources& sources, const MapOptions& options, Bookmark bookmark,
                 MapBuilder& builder) {
  Progress progress("mapping");
  int added = 0;
  double drift_sum_m = 0;
  for (; bookmark.logs_done < sources.logs.size(); ++bookmark.logs_done) {
    const std::string& log = sources.logs[bookmark.logs_done];
    PosedSweeps sweeps(log, sources.slice, PrintWarning, sources.survey);
    PoseDrift drift(log, options.points);
    const uint64_t skipped = bookmark.sweeps_done;
    if (skipped > 0) sweeps.Skip(skipped);
    while (sweeps.Next()) {
      try {
        MapDoubt doubt = sweeps.doubt();
        if (sources.survey == nullptr) {
          doubt.blur_m = drift.BlurAt(sweeps.round());
          drift_sum_m += doubt.blur_m;
        }
        builder.Add(sweeps.points(), sweeps.motion(), sweeps.rig(), doubt);
      } catch (const Error& error) {
        throw Error("{}: sweep {}: {}", log, sweeps.number(), error.what());
      }
      bookmark.sweeps_done = skipped + sweeps.taken();
      const bool interrupted = WasInterrupted();
      if (++added % options.sweeps_per_save == 0 || interrupted) builder.Save(bookmark);
      if (interrupted) throw Error("interrupted while mapping; the same command goes on from here");
      progress.Show((bookmark.logs_done + sweeps.share_read()) / sources.logs.size());
    }
    bookmark.sweeps_done = 0;
  }
  builder.Save(bookmark);
  return drift_sum_m / std::max(added, 1);
}

std::string SurveyFolderOf(const std::string& map) {
  return map.substr(0, map.find_last_not_of('/') + 1) + ".survey";
}

/// The survey that was named, or one that is made now if a log has no poses. Else nothing.
std::optional<StoredSurvey> SurveyFor(const MapBuildArguments& arguments) {
  if (!arguments.survey.empty()) return ReadSurvey(arguments.survey);
  const auto unposed = std::ranges::find_if(
      arguments.logs, [](const std::string& log) { return !LogReader(log).has_reference(); });
  if (unposed == arguments.logs.end()) return std::nullopt;
  const std::string folder = SurveyFolderOf(arguments.map);
  spdlog::info("{}: has no reference poses, so the logs are first surveyed into {}", *unposed,
               folder);
  SurveyLogs(
      {.logs = arguments.logs, .survey = folder, .config = arguments.config, .is_step = true});
  return ReadSurvey(folder);
}

/// Nothing for the zone of the first sweep.
std::optional<Grid> GridFor(const MapBuildArguments& arguments, const MapSources& sources,
                            const std::optional<Grid>& of_survey) {
  const auto local = std::ranges::count_if(sources.logs, [&](const std::string& log) {
    return sources.survey != nullptr ? sources.survey->is_local
                                     : LogReader(log).header().reference_is_local();
  });
  if (local == 0) return arguments.zone.empty() ? of_survey : ParseZoneName(arguments.zone);
  if (local < std::ssize(sources.logs)) {
    throw Error(
        "some logs have poses in a local frame and some on the earth; join them with `wayfix "
        "survey`, and give --survey");
  }
  if (!arguments.zone.empty())
    throw Error("the poses are in a local frame, so leave out --utm-zone");
  return Grid::Local();
}

std::string Remedy(const MapLogsArguments& arguments, bool is_surveyed) {
  if (is_surveyed) return "see the survey's report.html, and run `wayfix check` on the logs";
  std::string logs;
  for (const std::string& log : arguments.logs) logs += QuotedForShell(log) + " ";
  const std::string survey = QuotedForShell(SurveyFolderOf(arguments.map));
  return fmt::format(
      "mend them with: wayfix survey {0}-o {1} && wayfix map build {0}--survey {1} -o {2}", logs,
      survey, QuotedForShell(arguments.map));
}

}  // namespace

void BuildMap(const MapBuildArguments& arguments) {
  const Configuration configuration = LoadConfiguration(arguments.config);
  const MapOptions& options = configuration.map;
  if (!arguments.zone.empty()) ParseZoneName(arguments.zone);
  const std::optional<StoredSurvey> survey = SurveyFor(arguments);
  const MapSources sources{arguments.logs, arguments.sweeps, survey ? &survey->poses : nullptr};
  const std::optional<Grid> grid =
      GridFor(arguments, sources, survey ? survey->grid : std::nullopt);
  // This opens every log, so a fault in the last does not wait for the work on the first.
  std::vector<uint64_t> fingerprints;
  fingerprints.reserve(arguments.logs.size());
  for (const std::string& log : arguments.logs) {
    fingerprints.push_back(FingerprintOf(log, sources));
  }
  const std::string job = DescribeJob(arguments, options, sources.survey, fingerprints);
  MapWriter writer(arguments.map, job);
  const MapIndex& saved = writer.sums().index();
  if (!saved.tiles.empty()) {
    spdlog::info("going on from the {} sweeps of an unfinished build", saved.totals.sweeps);
  }
  if (std::set(fingerprints.begin(), fingerprints.end()).size() < fingerprints.size()) {
    spdlog::warn("a log is named more than once, and its sweeps count each time");
  }
  MapBuilder builder(writer, options, grid);
  for (const uint64_t fingerprint : fingerprints) builder.NoteLog(fingerprint);
  const double drift_m = AddSweeps(
      sources, options, {job, saved.bookmark.logs_done, saved.bookmark.sweeps_done}, builder);
  Agreement agreement = MeasureOwnAgreement(writer, sources, configuration, ProgressByStage());
  agreement.drift_m = drift_m;
  if (agreement.blur_m() > options.max_disagreement_m) builder.NoteDisagreement(agreement.blur_m());
  {
    Progress progress("writing the map");
    builder.Finish([&](double share_done) { progress.Update(share_done); });
  }
  PrintMapSummary(Map(arguments.map), arguments.json, &agreement);
  if (builder.invalid_points() > 0) {
    spdlog::warn("dropped {} points with a NaN or infinite value", builder.invalid_points());
  }
  if (const std::optional<std::string> complaint =
          agreement.Complaint(options.max_disagreement_m)) {
    const bool is_checked = agreement.matched + agreement.unmatched > 0;
    spdlog::warn("{}{}", *complaint,
                 is_checked ? "; " + Remedy(arguments, survey.has_value()) : "");
  }
}

void VerifyMap(const MapLogsArguments& arguments) {
  const Configuration configuration = LoadConfiguration(arguments.config);
  const auto map = std::make_shared<Map>(arguments.map);
  std::optional<StoredSurvey> survey;
  if (!arguments.survey.empty()) survey = ReadSurvey(arguments.survey);
  const Agreement agreement =
      MeasureAgreement(map, {arguments.logs, arguments.sweeps, survey ? &survey->poses : nullptr},
                       configuration.lidar, ProgressByStage());
  PrintMapSummary(*map, arguments.json, &agreement);
  if (const auto complaint = agreement.Complaint(configuration.map.max_disagreement_m)) {
    throw Error("{}; `wayfix survey --map` fits them to the map", *complaint);
  }
}

}  // namespace wayfix::cli
