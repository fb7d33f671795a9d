#include <memory>

#include "tools/wayfix/export_foxglove.h"
#include "tools/wayfix/flags.h"
#include "tools/wayfix/flags/shared_flags.h"
#include "tools/wayfix/keygen.h"
#include "tools/wayfix/play.h"
#include "tools/wayfix/serve.h"

namespace wayfix::cli {
namespace {

/// Unlike CLI::Range, this refuses NaN.
void RequireWithin(const char* option, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw CLI::ValidationError(option, fmt::format("must be from {} to {}", least, most));
}

/// Returns --key.
CLI::Option* AddSocketOptions(CLI::App& command, std::string& frames, std::string& key,
                              bool& insecure) {
  command.add_option("--frames", frames, "Where the service takes frames; default: a local socket")
      ->type_name("ADDRESS");
  CLI::Option* key_option =
      command.add_option("--key", key, "This side's secret key, for CURVE")->type_name("FILE");
  command.add_flag("--insecure", insecure, "Allow an address on the network with no keys")
      ->excludes(key_option);
  return key_option;
}

void AddServe(CLI::App& app) {
  const auto arguments = std::make_shared<ServeArguments>();
  CLI::App& command = *app.add_subcommand("serve", "Localize live, from frames over ZeroMQ");
  command.add_option("--rig", arguments->rig, "The rig as text, or a log that has it")
      ->type_name("FILE")
      ->required();
  CLI::Option* map = command.add_option("--map", arguments->map, "The map's folder, for the LiDAR");
  for (CLI::Option* near : AddNearOptions(command, arguments->near)) {
    if (!near->check_lname("near-heading")) near->needs(map);
  }
  command
      .add_option("--last-pose", arguments->last_pose,
                  "Keeps the pose, to search there first at the next start")
      ->type_name("FILE")
      ->needs(map);
  AddBackendOption(command, arguments->backend);
  AddConfigOptions(command, arguments->config);
  command.add_option("--record", arguments->record, "A new log to write, or a folder for one")
      ->type_name("PATH");
  CLI::Option* key =
      AddSocketOptions(command, arguments->frames, arguments->key, arguments->insecure);
  command.add_option("--publish", arguments->output, "Where it publishes; default: a local socket")
      ->type_name("ADDRESS");
  key->needs(command.add_option("--allow", arguments->allowed, "The clients' public keys")
                 ->type_name("FILE")
                 ->needs(key));
  command.add_option("--imu-timeout", arguments->imu_timeout_s, "The silence that counts as lost")
      ->type_name("SECONDS")
      ->capture_default_str();
  command
      .add_option("--priority", arguments->priority, "Real-time priority of filter 1; 0 is none")
      ->check(CLI::Range(0, 99));
  command.callback([arguments] {
    CheckNear(arguments->near);
    RequireWithin("--imu-timeout", arguments->imu_timeout_s, 0.01, 60);
    Serve(*arguments);
  });
}

void AddPlay(CLI::App& app) {
  const auto arguments = std::make_shared<PlayArguments>();
  CLI::App& command = *app.add_subcommand("play", "Feed a log to `wayfix serve`");
  command.add_option("LOG", arguments->log, "The log to play")->required();
  command.add_option("--speed", arguments->speed, "As a multiple of real time")
      ->capture_default_str();
  CLI::Option* key =
      AddSocketOptions(command, arguments->frames, arguments->key, arguments->insecure);
  key->needs(command.add_option("--server-key", arguments->server_key, "The service's public key")
                 ->type_name("FILE")
                 ->needs(key));
  command.callback([arguments] {
    RequireWithin("--speed", arguments->speed, 0.01, 1000);
    Play(*arguments);
  });
}

void AddKeygen(CLI::App& app) {
  const auto name = std::make_shared<std::string>();
  CLI::App& command = *app.add_subcommand("keygen", "Make a pair of keys for serve or its clients");
  command.add_option("NAME", *name, "Writes NAME.public and NAME.secret")->required();
  command.callback([name] { Keygen(*name); });
}

void AddExport(CLI::App& app) {
  const auto arguments = std::make_shared<ExportFoxgloveArguments>();
  CLI::App& parent = *app.add_subcommand("export", "Write a log or a run for another program");
  parent.require_subcommand(1);
  CLI::App& command = *parent.add_subcommand("foxglove", "Clouds, poses and fixes for Foxglove");
  command.add_option("INPUT", arguments->inputs, "A log, a run's folder, or one of each")
      ->required();
  command.add_option("-o,--output", arguments->view, "The MCAP file to write")->required();
  command.callback([arguments] { ExportFoxglove(*arguments); });
}

}  // namespace

void AddLiveCommands(CLI::App& app) {
  AddServe(app);
  AddPlay(app);
  AddKeygen(app);
  AddExport(app);
}

}  // namespace wayfix::cli
