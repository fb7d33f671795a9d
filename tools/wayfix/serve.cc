#include "tools/wayfix/serve.h"

#include <spdlog/spdlog.h>

#include <array>
#include <csignal>
#include <ctime>
#include <thread>

#include "core/fusion/health.h"
#include "core/log/configuration.h"
#include "core/log/rig_file.h"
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
  if (now.map_fault() != before.map_fault()) spdlog::warn("going on despite: {}", now.map_fault());
  if (now.recording_fault() != before.recording_fault()) {
    spdlog::warn("the recording has ended: {}", now.recording_fault());
  }
}

/// Messages are written from this thread, since standard error can block.
void WatchUntilStopped(const live::Service& service) {
  v1::Health before;
  while (!WasInterrupted() && !service.has_ended()) {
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
  const v1::Rig rig = ReadRig(arguments.rig);
  const live::ServiceOptions options = ServiceOptionsOf(arguments);
  v1::LiveSetup setup;
  setup.set_configuration(FormatConfiguration(configuration));

  if (!arguments.map.empty() && !rig.has_t_body_lidar()) {
    throw Error("{}: the rig has no t_body_lidar; leave out --map", arguments.rig);
  }
  Record(arguments.near, setup);
  OpenLocalizer opened(rig, {.configuration = configuration,
                             .map = arguments.map,
                             .backend = arguments.backend,
                             .tell = PrintNote,
                             .hint = ToHint(arguments.near),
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
  service.Start(pipeline.emplace(opened.localizer(), opened.map_faults(), recorder.get()));
  spdlog::info("taking frames at {}, publishing at {}", options.addresses.frames,
               options.addresses.output);

  WatchUntilStopped(service);
  service.Stop();
  if (recorder) recorder->Close();
  PrintServiceSummary(service.health());
  if (recorder && !recorder->fault().empty()) {
    spdlog::warn("the recording is incomplete: {}", recorder->fault());
  }
}

}  // namespace wayfix::cli
