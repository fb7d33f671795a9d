#include "tools/wayfix/serve.h"

#include <spdlog/spdlog.h>

#include <array>
#include <csignal>
#include <ctime>
#include <thread>

#include "core/base/output_path.h"
#include "core/fusion/health.h"
#include "core/log/configuration.h"
#include "core/log/rig_file.h"
#include "core/runtime/last_pose.h"
#include "core/runtime/open_localizer.h"
#include "core/runtime/zmq/keys.h"
#include "core/runtime/zmq/service.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

live::ServiceOptions ServiceOptionsOf(const ServeArguments& arguments) {
  live::ServiceOptions options{
      .addresses = live::WithDefaults({arguments.frames, arguments.output}),
      .insecure = arguments.insecure,
      .imu_timeout_s = arguments.imu_timeout_s,
      .priority = arguments.priority};
  if (!arguments.key.empty()) options.secret_key = live::ReadSecretKey(arguments.key).secret_key;
  for (const std::string& path : arguments.allowed) {
    options.client_keys.push_back(live::ReadPublicKey(path));
  }
  return options;
}

/// In a folder each start gets a file of its own, named by the time in UTC.
std::filesystem::path RecordingPath(const std::filesystem::path& given) {
  if (std::error_code ignored; !std::filesystem::is_directory(given, ignored)) return given;
  const std::time_t now = std::time(nullptr);
  std::tm date{};
  std::array<char, 32> letters{};
  const std::string name(letters.data(), std::strftime(letters.data(), letters.size(),
                                                       "%Y%m%dT%H%M%SZ", gmtime_r(&now, &date)));
  std::filesystem::path path = given / (name + ".mcap");
  // A vehicle's computer may wake with the same time on its clock at each start.
  for (int copy = 2; std::filesystem::exists(path); ++copy) {
    path = given / fmt::format("{}-{}.mcap", name, copy);
  }
  return path;
}

void LogChanges(const v1::Health& before, const v1::Health& now) {
  if (now.status() != before.status() || now.reason() != before.reason()) {
    spdlog::info("{}{}{}", Name(now.status()), now.reason().empty() ? "" : ": ", now.reason());
  }
  const auto verdicts = [](const v1::Health& health) {
    std::vector<bool> contradicted;
    for (const v1::RigFinding& part : health.rig()) {
      contradicted.push_back(part.verdict() == v1::RigFinding::CONTRADICTS);
    }
    return contradicted;
  };
  if (verdicts(now) != verdicts(before) && !now.rig_fault().empty())
    spdlog::warn("{}", now.rig_fault());
  if (now.map_fault() != before.map_fault()) spdlog::warn("going on despite: {}", now.map_fault());
  if (now.recording_fault() != before.recording_fault()) {
    spdlog::warn("the recording has ended: {}", now.recording_fault());
  }
}

/// The user's word, or else the pose from before the shutdown. The search has to bear either out.
NearArguments NearOrLastPose(const ServeArguments& arguments, bool is_local) {
  std::error_code ignored;
  if (arguments.near.says_where() || !std::filesystem::exists(arguments.last_pose, ignored)) {
    return arguments.near;
  }
  try {
    const v1::PoseHint hint = live::ReadLastPose(arguments.last_pose);
    if (hint.has_position() == is_local) throw Error("{}: is of another map", arguments.last_pose);
    NearArguments near{.xy_m = {hint.xy_m().begin(), hint.xy_m().end()},
                       .height_m = {hint.height_m().begin(), hint.height_m().end()},
                       .heading_deg = {hint.heading_deg().begin(), hint.heading_deg().end()}};
    if (!is_local)
      near.place_deg = {hint.position().latitude_deg(), hint.position().longitude_deg()};
    spdlog::info("searching first at the pose in {}", arguments.last_pose);
    return near;
  } catch (const Error& error) {
    spdlog::warn("starting with no last pose: {}", error.what());
    return arguments.near;
  }
}

/// Returns false, and says why, if the file cannot be written.
bool KeepLastPose(const live::Service& service, const std::string& path) {
  try {
    if (const auto estimate = service.last_good()) live::WriteLastPose(path, *estimate);
    return true;
  } catch (const Error& error) {
    spdlog::warn("the last pose is no longer kept: {}", error.what());
    return false;
  }
}

/// Messages are written from this thread, since standard error can block.
void WatchUntilStopped(const live::Service& service, const std::string& last_pose) {
  // A vehicle's power is often just cut, so the pose is not left to the end.
  constexpr uint64_t kStepsBetweenSaves = 10;
  v1::Health before;
  bool keeps_pose = !last_pose.empty();
  for (uint64_t step = 1; !WasInterrupted() && !service.has_ended(); ++step) {
    if (keeps_pose && step % kStepsBetweenSaves == 0) keeps_pose = KeepLastPose(service, last_pose);
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    const v1::Health now = service.health();
    LogChanges(before, now);
    before = now;
  }
}

void PrintServiceSummary(const v1::Health& health) {
  fmt::print(
      "{} IMU samples, {} estimates, {} sweeps dropped, {} garbage messages, {} map faults\n",
      health.imu_samples(), health.estimates(), health.dropped_sweeps(), health.garbage_messages(),
      health.map_faults());
}

}  // namespace

void Serve(const ServeArguments& arguments) {
  // A closed pipe or a limit on the size of files must fail a write, and not end the program.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));

  const Configuration configuration = LoadConfiguration(arguments.config);
  if (!arguments.last_pose.empty()) RefuseToOverwrite({arguments.rig}, arguments.last_pose);
  const v1::Rig rig = ReadRig(arguments.rig);
  const live::ServiceOptions options = ServiceOptionsOf(arguments);
  v1::LiveSetup setup;
  setup.set_configuration(FormatConfiguration(configuration));

  if (!arguments.map.empty() && !rig.has_t_body_lidar()) {
    throw Error("{}: the rig has no t_body_lidar; leave out --map", arguments.rig);
  }
  const NearArguments near = arguments.last_pose.empty()
                                 ? arguments.near
                                 : NearOrLastPose(arguments, Map(arguments.map).grid().is_local());
  Record(near, setup);
  OpenLocalizer opened(rig, {.configuration = configuration,
                             .map = arguments.map,
                             .backend = arguments.backend,
                             .tell = PrintNote,
                             .hint = ToHint(near),
                             .outlasts_map_faults = true});
  setup.set_backend(opened.BackendName());

  // These two outlive the service, but no recording is made unless it can listen.
  std::unique_ptr<live::Recorder> recorder;
  std::optional<live::Pipeline> pipeline;
  live::Service service(options);
  if (!arguments.record.empty()) {
    const std::filesystem::path path = RecordingPath(arguments.record);
    try {
      recorder = std::make_unique<live::Recorder>(path, rig, setup);
      spdlog::info("recording to {}", path.string());
    } catch (const Error& error) {
      // A service that restarts by itself must come up even if its folder's disk is full.
      if (path == arguments.record) throw;
      recorder = std::make_unique<live::Recorder>(error.what());
    }
  }
  if (Matcher* matcher = opened.matcher()) {
    matcher->PauseSearchesFor([&pipeline] { pipeline.value().WorkAhead(); });
  }
  service.Start(pipeline.emplace(opened.localizer(), opened.map_faults(), recorder.get()));
  spdlog::info("taking frames at {}, publishing at {}", options.addresses.frames,
               options.addresses.output);

  WatchUntilStopped(service, arguments.last_pose);
  service.Stop();
  if (!arguments.last_pose.empty()) KeepLastPose(service, arguments.last_pose);
  if (recorder) recorder->Close();
  PrintServiceSummary(service.health());
  if (recorder && !recorder->fault().empty()) {
    spdlog::warn("the recording is incomplete: {}", recorder->fault());
  }
}

}  // namespace wayfix::cli
