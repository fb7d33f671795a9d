#include "wayfix/cli/localize.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <memory>

#include "wayfix/base/error.h"
#include "wayfix/cli/configuration.h"
#include "wayfix/cli/observed_matcher.h"
#include "wayfix/cli/open_matcher.h"
#include "wayfix/cli/progress.h"
#include "wayfix/cli/run_writer.h"
#include "wayfix/cli/stopwatch.h"
#include "wayfix/fusion/health.h"
#include "wayfix/fusion/lidar_input.h"
#include "wayfix/fusion/localizer.h"
#include "wayfix/io/convert.h"
#include "wayfix/io/log_reader.h"

namespace wayfix::cli {
namespace {

struct SensorChoice {
  bool lidar = false;
  bool gnss = false;
};

SensorChoice ChooseSensors(const LocalizeArguments& arguments, const LogReader& log) {
  if (log.Count(v1::Frame::kImu) == 0) throw Error("{}: the log has no IMU samples", arguments.log);
  const bool has_fixes = log.Count(v1::Frame::kGnssFix) + log.Count(v1::Frame::kGnssRaw) > 0;
  SensorChoice choice{.lidar = !arguments.map.empty(), .gnss = has_fixes};
  if (!arguments.sensors.empty()) {
    choice = {.lidar = std::ranges::count(arguments.sensors, "lidar") > 0,
              .gnss = std::ranges::count(arguments.sensors, "gnss") > 0};
  }
  if (choice.gnss && !has_fixes) {
    throw Error("{}: the log has no GNSS fixes or raw data; leave gnss out of --sensors",
                arguments.log);
  }
  if (choice.lidar && (log.sweep_count() == 0 || !log.rig().has_t_body_lidar())) {
    throw Error("{}: the log has no sweeps, or its rig no LiDAR; leave out lidar and --map",
                arguments.log);
  }
  if (choice.lidar && arguments.sweeps.Count(log.sweep_count()) == 0) {
    throw Error("{}: --sweeps takes none of its {} sweeps", arguments.log, log.sweep_count());
  }
  if (arguments.start == "auto" && !choice.gnss && (!choice.lidar || arguments.near.empty())) {
    throw Error(
        "{}: --start auto needs GNSS fixes or raw data, and this run has none; use --start "
        "reference, or a map and --near",
        arguments.log);
  }
  return choice;
}

FrameSelection SelectFrames(const SensorChoice& choice, const Slice& sweeps) {
  FrameSelection selection{.kinds = {v1::Frame::kImu, v1::Frame::kWheelSpeed}, .sweeps = sweeps};
  if (choice.lidar) selection.kinds.insert(v1::Frame::kSweep);
  if (choice.gnss) selection.kinds.insert({v1::Frame::kGnssFix, v1::Frame::kGnssRaw});
  return selection;
}

/// All that a run ever sees of the reference.
InitialState FirstReferenceState(const LogReader& log) {
  const v1::ReferencePose first = log.ReadReferencePoses().front();
  const TimedPose timed = FromProto(first);
  InitialState state{
      .time = timed.time, .pose = timed.pose, .position_sigma_m = first.position_sigma_m()};
  if (first.has_velocity_enu_mps()) state.velocity_enu_mps = FromProto(first.velocity_enu_mps());
  return state;
}

/// Returns why the last estimate was not good.
std::string Replay(LogReader& log, Localizer& localizer, ObservedMatcher* matcher, RunWriter& run) {
  Progress progress("localizing");
  std::string reason = "every IMU sample is malformed";
  for (v1::Frame frame; log.Next(frame);) {
    progress.Update(log.share_read());
    const LocalizerOutput output = localizer.Push(frame);
    if (output.estimate) {
      run.AddEstimate(*output.estimate);
      reason = output.estimate->reason();
    }
    // Sweeps are selected only where there is a matcher.
    if (frame.has_sweep()) {
      run.AddSweep(log.sweep_number(), frame.sweep().time_ns(), output, matcher->TakeWork());
    }
    if (frame.has_gnss_fix()) run.AddFix(frame.gnss_fix(), output);
    if (output.rtk) run.AddRtk(frame.gnss_raw().time_ns(), output);
    run.AddVerdicts(output.verdicts);
  }
  run.AddVerdicts(localizer.Finish());
  return reason;
}

/// Such as "100 used, 2 outlier".
template <typename Key>
std::string Tally(const std::map<Key, uint64_t>& counts) {
  std::string text;
  for (const auto& [key, count] : counts) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, Name(key));
  }
  return text;
}

void PrintRunSummary(const std::string& folder, const RunWriter& run,
                     const LocalizerCounts& counts) {
  fmt::print("{}: {} estimates: {}\n", folder, run.rows(), Tally(run.rows_by_status()));
  for (const auto& [sensor, outcomes] : counts.frames) {
    fmt::print("{}: {}\n", Name(sensor), Tally(outcomes));
  }
  if (!counts.matches.empty()) fmt::print("matcher: {}\n", Tally(counts.matches));
  if (counts.searches > 0) fmt::print("wide searches of the map: {}\n", counts.searches);
  if (!counts.rtk_qualities.empty()) fmt::print("rtk: {}\n", Tally(counts.rtk_qualities));
  if (!counts.rtk_reasons.empty()) fmt::print("not fixed: {}\n", Tally(counts.rtk_reasons));
  if (counts.invalid_points > 0) {
    spdlog::warn("dropped {} points with a NaN or infinite value", counts.invalid_points);
  }
  if (counts.restarts > 0) {
    spdlog::warn("restarts: {} (the IMU's clock jumped, or the state diverged)", counts.restarts);
  }
  if (!counts.matches.empty() && !counts.matches.contains(MatchStatus::kMatched)) {
    spdlog::warn("no sweep matched the map; is it a map of this place?");
  }
}

}  // namespace

void Localize(const LocalizeArguments& arguments) {
  const Configuration configuration = LoadConfiguration(arguments.config);
  LogReader log(arguments.log);
  const SensorChoice choice = ChooseSensors(arguments, log);
  log.Select(SelectFrames(choice, arguments.sweeps));
  std::optional<InitialState> initial;
  if (arguments.start == "reference") initial = FirstReferenceState(log);
  RunWriter run(arguments.run);

  RunSetup setup{.source = log.header().source(),
                 .antenna_position_m = FromProto(log.rig().antenna_position_m()),
                 .start = arguments.start,
                 .configuration = FormatConfiguration(configuration)};
  std::unique_ptr<Matcher> matcher;
  std::unique_ptr<ObservedMatcher> observed;
  if (choice.lidar) {
    matcher = OpenMatcher(arguments.map, configuration.lidar, ToLidarRig(log.rig()).value(),
                          arguments.backend);
    observed = std::make_unique<ObservedMatcher>(*matcher);
    setup.sensors.emplace_back("lidar");
  }
  setup.sensors.emplace_back("imu");
  if (choice.gnss) setup.sensors.emplace_back("gnss");

  Localizer localizer(configuration.fusion, log.rig(), observed.get(), initial, configuration.rtk);
  if (!arguments.near.empty()) {
    localizer.SetRoughPosition({Radians(arguments.near[0]), Radians(arguments.near[1]), 0});
  }
  const Stopwatch stopwatch;
  const std::string reason = Replay(log, localizer, observed.get(), run);
  setup.replay_s = stopwatch.Seconds();
  if (run.rows() == 0) {
    const std::string unfixed = Tally(localizer.counts().rtk_reasons);
    throw Error("{}: the localizer never started: {}{}{}", arguments.log, reason,
                unfixed.empty() ? "" : " (RTK epochs not fixed: " + unfixed + ")",
                initial ? "" : "; try --start reference");
  }
  // Asked last, since the matcher leaves a GPU that fails.
  if (matcher) setup.backend = matcher->backend().name();
  if (matcher && !matcher->device_failure().empty()) {
    spdlog::warn("the GPU failed during the run: {}", matcher->device_failure());
  }
  run.Commit(setup, localizer.counts());
  PrintRunSummary(arguments.run, run, localizer.counts());
}

}  // namespace wayfix::cli
