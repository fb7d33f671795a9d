#include "tools/wayfix/map_build.h"

#include <spdlog/spdlog.h>

#include <bit>
#include <set>

#include "core/base/compression.h"
#include "core/geo/zone_name.h"
#include "core/log/configuration.h"
#include "core/mapping/agreement.h"
#include "core/mapping/builder.h"
#include "core/mapping/posed_sweeps.h"
#include "tools/wayfix/output/map_summary.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

/// Of the sweeps that a slice takes from a log, whatever the file's name.
uint64_t FingerprintOf(const std::string& log, const Slice& slice) {
  PosedSweeps sweeps(log, slice);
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
                        const std::vector<uint64_t>& fingerprints) {
  const Configuration settings{.map = {.points = options.points,
                                       .ground = options.ground,
                                       .remove_traffic = options.remove_traffic}};
  std::string job = fmt::format("{} {}\n", Crc32(FormatConfiguration(settings)), arguments.zone);
  for (size_t index = 0; index < fingerprints.size(); ++index) {
    const std::string& log = arguments.logs[index];
    job += fmt::format("{} {} {}\n", fingerprints[index], std::filesystem::file_size(log),
                       std::filesystem::last_write_time(log).time_since_epoch().count());
  }
  return job;
}

/// Adds the sweeps from `bookmark` on. It saves now and then, at the end, and when interrupted.
void AddSweeps(const MapBuildArguments& arguments, int sweeps_per_save, Bookmark bookmark,
               MapBuilder& builder) {
  Progress progress("mapping");
  int unsaved = 0;
  for (; bookmark.logs_done < arguments.logs.size(); ++bookmark.logs_done) {
    const std::string& log = arguments.logs[bookmark.logs_done];
    PosedSweeps sweeps(log, arguments.sweeps, PrintWarning);
    const uint64_t skipped = bookmark.sweeps_done;
    if (skipped > 0) sweeps.Thin(skipped, 1);
    while (sweeps.Next()) {
      try {
        builder.Add(sweeps.points(), sweeps.motion(), sweeps.rig());
      } catch (const Error& error) {
        throw Error("{}: sweep {}: {}", log, sweeps.number(), error.what());
      }
      bookmark.sweeps_done = skipped + sweeps.taken();
      const bool interrupted = WasInterrupted();
      if (interrupted || ++unsaved % sweeps_per_save == 0) builder.Save(bookmark);
      if (interrupted) throw Error("interrupted while mapping; the same command goes on from here");
      progress.Show((bookmark.logs_done + sweeps.share_read()) / arguments.logs.size());
    }
    bookmark.sweeps_done = 0;
  }
  builder.Save(bookmark);
}

}  // namespace

void BuildMap(const MapBuildArguments& arguments) {
  const Configuration configuration = LoadConfiguration(arguments.config);
  const MapOptions& options = configuration.map;
  const std::optional<Grid> grid =
      arguments.zone.empty() ? std::nullopt : std::optional(ParseZoneName(arguments.zone));
  // This opens every log, so a fault in the last does not wait for the work on the first.
  std::vector<uint64_t> fingerprints;
  fingerprints.reserve(arguments.logs.size());
  for (const std::string& log : arguments.logs) {
    fingerprints.push_back(FingerprintOf(log, arguments.sweeps));
  }
  const std::string job = DescribeJob(arguments, options, fingerprints);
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
  AddSweeps(arguments, options.sweeps_per_save,
            {job, saved.bookmark.logs_done, saved.bookmark.sweeps_done}, builder);
  const Agreement agreement = MeasureOwnAgreement(writer, arguments.logs, arguments.sweeps,
                                                  configuration, ProgressByStage());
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
    spdlog::warn("{}", *complaint);
  }
}

void VerifyMap(const MapLogsArguments& arguments) {
  const Configuration configuration = LoadConfiguration(arguments.config);
  const auto map = std::make_shared<Map>(arguments.map);
  const Agreement agreement = MeasureAgreement(map, arguments.logs, arguments.sweeps,
                                               configuration.lidar, ProgressByStage());
  PrintMapSummary(*map, arguments.json, &agreement);
  if (const auto complaint = agreement.Complaint(configuration.map.max_disagreement_m)) {
    throw Error("{}", *complaint);
  }
}

}  // namespace wayfix::cli
