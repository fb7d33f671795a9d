#include "tools/wayfix/localize.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <memory>

#include "core/base/error.h"
#include "core/fusion/health.h"
#include "core/fusion/localizer.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/log/configuration.h"
#include "core/log/log_reader.h"
#include "core/log/rig_file.h"
#include "core/runtime/open_localizer.h"
#include "core/runtime/replay.h"
#include "tools/wayfix/check_before_run.h"
#include "tools/wayfix/open_log.h"
#include "tools/wayfix/output/observed_matcher.h"
#include "tools/wayfix/output/progress.h"
#include "tools/wayfix/output/rig_output.h"
#include "tools/wayfix/output/run_writer.h"
#include "tools/wayfix/output/stopwatch.h"

namespace wayfix::cli {
namespace {

struct SensorChoice {
  bool lidar = false;
  bool gnss = false;
  bool imu = false;
  bool has_local_map = false;
};

SensorChoice ChooseSensors(const LocalizeArguments& arguments, const LogReader& log) {
  const bool has_imu = log.Count(v1::Frame::kImu) > 0;
  const bool has_fixes = log.Count(v1::Frame::kGnssFix) + log.Count(v1::Frame::kGnssRaw) > 0;
  SensorChoice choice{.lidar = !arguments.map.empty(), .gnss = has_fixes, .imu = has_imu};
  if (!arguments.sensors.empty()) {
    choice = {.lidar = std::ranges::count(arguments.sensors, "lidar") > 0,
              .gnss = std::ranges::count(arguments.sensors, "gnss") > 0,
              .imu = std::ranges::count(arguments.sensors, "imu") > 0};
  }
  if (!has_imu && (choice.imu || !choice.lidar)) {
    throw Error("{}: the log has no IMU samples; without them a run needs sweeps and --map",
                arguments.log);
  }
  choice.has_local_map = choice.lidar && Map(arguments.map).grid().is_local();
  if (choice.has_local_map) {
    if (!arguments.near.place_deg.empty()) {
      throw Error(
          "{}: has a local frame, so give the start in it with --near-xy; its survey began at 0,0",
          arguments.map);
    }
    if (choice.gnss) spdlog::info("the map has a local frame, so GNSS is not used");
    choice.gnss = false;
  }
  if (choice.gnss && !has_fixes) {
    throw Error("{}: the log has no GNSS fixes or raw data; leave gnss out of --sensors",
                arguments.log);
  }
  if (choice.lidar && log.sweep_count() == 0) {
    throw Error("{}: the log has no sweeps; leave out lidar and --map", arguments.log);
  }
  if (choice.lidar && arguments.sweeps.Count(log.round_count()) == 0) {
    throw Error("{}: --sweeps takes none of its {} sweeps", arguments.log, log.sweep_count());
  }
  if (arguments.start == "auto" && !choice.gnss && !choice.lidar) {
    throw Error(
        "{}: --start auto needs GNSS fixes or raw data, and this run has none; use --start "
        "reference, or a map",
        arguments.log);
  }
  return choice;
}

FrameSelection SelectFrames(const SensorChoice& choice, const Slice& sweeps) {
  FrameSelection selection{.kinds = {v1::Frame::kWheelSpeed, v1::Frame::kPoseHint},
                           .sweeps = sweeps};
  if (choice.imu) selection.kinds.insert(v1::Frame::kImu);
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

/// How the service was started, if the log is its recording and nothing else is asked for.
std::optional<v1::LiveSetup> SetupToRepeat(const LocalizeArguments& arguments, LogReader& log) {
  std::optional<v1::LiveSetup> setup = live::ReadSetup(log);
  if (!setup) return std::nullopt;
  const bool is_same_run = arguments.sensors.empty() && arguments.start == "auto" &&
                           arguments.sweeps.Count(log.round_count()) == log.round_count() &&
                           arguments.near.empty() && arguments.rig.empty() &&
                           arguments.config.file.empty() && arguments.config.assignments.empty() &&
                           arguments.map.empty() == setup->backend().empty();
  if (is_same_run) return setup;
  spdlog::info("localizing afresh; to repeat the live run, give {} and no other option",
               setup->backend().empty() ? "-o" : "-o, its --map");
  return std::nullopt;
}

/// `arguments` with what the service was started with.
LocalizeArguments Repeating(const v1::LiveSetup& setup, LocalizeArguments arguments) {
  arguments.near = Recorded(setup);
  if (arguments.backend == "auto" && setup.backend() != "cuda") arguments.backend = setup.backend();
  return arguments;
}

Configuration RecordedConfiguration(const v1::LiveSetup& setup, const std::string& log) {
  try {
    return ParseConfiguration(setup.configuration());
  } catch (const Error& error) {
    throw Error("{}: its recorded settings: {}", log, error.what());
  }
}

void AddFrameToRun(const v1::Frame& frame, uint64_t sweep_number, const LocalizerOutput& output,
                   ObservedMatcher* matcher, RunWriter& run) {
  if (frame.has_sweep() && matcher != nullptr) {
    run.AddSweep(sweep_number, frame.sweep(), output, matcher->TakeWork());
  }
  if (frame.has_gnss_fix()) run.AddFix(frame.gnss_fix(), output);
  if (output.rtk) run.AddRtk(frame.gnss_raw().time_ns(), output);
  run.AddVerdicts(output.verdicts);
}

/// Replays a recording in the order of the live run. Returns why the last estimate was not good.
std::string Repeat(LogReader& log, Localizer& localizer, ObservedMatcher* matcher, RunWriter& run,
                   std::map<Sensor, uint64_t>& skipped) {
  Progress progress("localizing");
  std::string reason = "no IMU sample is usable";
  const live::ReplayCounts counts = live::Replay(
      log, localizer,
      {.estimate =
           [&](const v1::Estimate& estimate) {
             run.AddEstimate(estimate);
             reason = estimate.reason();
           },
       .frame =
           [&](const v1::Frame& frame, uint64_t sweep_number, const LocalizerOutput& output) {
             progress.Update(log.share_read());
             AddFrameToRun(frame, sweep_number, output, matcher, run);
           }});
  skipped = counts.skipped;
  if (counts.different_estimates == 0) {
    spdlog::info("all {} recorded estimates are repeated exactly", counts.same_estimates);
  } else {
    spdlog::warn(
        "{} of {} recorded estimates differ; are the map, the release and the back end the same?",
        counts.different_estimates, counts.different_estimates + counts.same_estimates);
  }
  return reason;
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
    AddFrameToRun(frame, log.sweep_number(), output, matcher, run);
  }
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
  if (const std::string note = run.bounds().Explain(); !note.empty()) {
    fmt::print("in the map: {}\n{}\n", Tally(run.bounds().rows_by_map_status()), note);
  }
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

void Localize(const LocalizeArguments& given) {
  Configuration configuration = LoadConfiguration(given.config);
  LogReader log = OpenLog(given.log);
  const std::optional<v1::LiveSetup> live_setup = SetupToRepeat(given, log);
  const LocalizeArguments arguments = live_setup ? Repeating(*live_setup, given) : given;
  if (live_setup) configuration = RecordedConfiguration(*live_setup, given.log);
  const SensorChoice choice = ChooseSensors(arguments, log);
  const FrameSelection selection = SelectFrames(choice, arguments.sweeps);
  // A live run is repeated whatever was wrong with it.
  CheckBeforeRun(log, selection, choice.lidar ? arguments.map : "",
                 arguments.force || live_setup.has_value());
  log.Select(selection);
  std::optional<InitialState> initial;
  if (arguments.start == "reference") initial = FirstReferenceState(log);
  v1::Rig rig = arguments.rig.empty() ? log.rig() : ReadRig(arguments.rig);
  if (!choice.imu && log.Count(v1::Frame::kImu) > 0 && rig.sigmas().imu_mounting_deg() == 0) {
    // The body is still the IMU, which need not face the way of travel.
    rig.mutable_sigmas()->set_imu_mounting_deg(configuration.fusion.vehicle.mounting_sigma_deg);
  }
  if (!live_setup) SetHasImu(choice.imu, rig);
  if (choice.lidar && !rig.has_t_body_lidar()) {
    throw Error("{}: the rig has no LiDAR; leave out lidar and --map",
                arguments.rig.empty() ? arguments.log : arguments.rig);
  }

  RunWriter run(arguments.run, choice.has_local_map);

  RunSetup setup{.source = log.header().source(),
                 .antenna_position_m = FromProto(rig.antenna_position_m()),
                 .start = arguments.start,
                 .configuration = FormatConfiguration(configuration)};
  if (choice.lidar) setup.sensors.emplace_back("lidar");
  if (choice.imu) setup.sensors.emplace_back("imu");
  if (choice.gnss) setup.sensors.emplace_back("gnss");

  std::unique_ptr<ObservedMatcher> observed;
  const auto observe = [&](Matcher& matcher) -> SweepMatcher& {
    observed = std::make_unique<ObservedMatcher>(matcher);
    return *observed;
  };
  // The service goes on past a fault of the map, and so must its replay.
  OpenLocalizer opened(rig, {.configuration = configuration,
                             .map = choice.lidar ? arguments.map : "",
                             .backend = arguments.backend,
                             .tell = PrintNote,
                             .hint = ToHint(arguments.near),
                             .initial = initial,
                             .outlasts_map_faults = live_setup.has_value(),
                             .interpose = observe});
  Localizer& localizer = opened.localizer();
  const live::MapFaults& faults = opened.map_faults();
  const Matcher* matcher = opened.matcher();
  const Stopwatch stopwatch;
  std::map<Sensor, uint64_t> skipped;
  const std::string reason = live_setup ? Repeat(log, localizer, observed.get(), run, skipped)
                                        : Replay(log, localizer, observed.get(), run);
  setup.rig_findings = localizer.RigFindings();
  run.AddVerdicts(localizer.Finish());
  setup.replay_s = stopwatch.Seconds();
  if (faults.count > 0) spdlog::warn("{} map faults, the last: {}", faults.count, faults.latest);
  if (run.rows() == 0) {
    const std::string unfixed = Tally(localizer.counts().rtk_reasons);
    throw Error(
        "{}: the localizer never started: {}{}{}", arguments.log, reason,
        unfixed.empty() ? "" : " (RTK epochs not fixed: " + unfixed + ")",
        initial || live_setup ? "" : "; if the log has reference poses, try --start reference");
  }
  // Asked last, since the matcher leaves a GPU that fails.
  if (matcher) setup.backend = opened.BackendName();
  if (matcher && !matcher->device_failure().empty()) {
    spdlog::warn("the GPU failed during the run: {}", matcher->device_failure());
  }
  LocalizerCounts counts = localizer.counts();
  for (const auto& [sensor, frames] : skipped) counts.frames[sensor][Outcome::kOverflow] += frames;
  run.Commit(setup, counts);
  PrintRunSummary(arguments.run, run, counts);
  PrintRigFindings(setup.rig_findings);
}

}  // namespace wayfix::cli
