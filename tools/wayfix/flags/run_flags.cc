#include <algorithm>
#include <memory>

#include "wayfix/cli/eval.h"
#include "wayfix/cli/flags/flags.h"
#include "wayfix/cli/flags/shared_flags.h"
#include "wayfix/cli/import_kitti.h"
#include "wayfix/cli/localize.h"

namespace wayfix::cli {
namespace {

void AddImportKitti(CLI::App& import) {
  const auto arguments = std::make_shared<ImportKittiArguments>();
  CLI::App& command = *import.add_subcommand("kitti", "Import a drive of KITTI's raw data");
  command.add_option("DRIVE", arguments->drive, "The drive's folder; the calibration is beside it")
      ->required();
  command.add_option("-o,--output", arguments->log, "The log to write")->required();
  command.callback([arguments] { ImportKitti(*arguments); });
}

void CheckSensorList(const LocalizeArguments& arguments) {
  if (arguments.sensors.empty()) return;
  if (std::ranges::count(arguments.sensors, "imu") == 0) {
    throw CLI::ValidationError("--sensors", "must include imu, which carries the state");
  }
  if (std::ranges::count(arguments.sensors, "lidar") > 0 && arguments.map.empty()) {
    throw CLI::ValidationError("--sensors", "lidar needs a map; name one with --map");
  }
}

void AddLocalize(CLI::App& app) {
  using Names = std::vector<std::string>;
  const auto arguments = std::make_shared<LocalizeArguments>();
  CLI::App& command = *app.add_subcommand("localize", "Replay a log through the localizer");
  command.add_option("LOG", arguments->log, "The log to replay")->required();
  command.add_option("-o,--output", arguments->run, "The folder to write the run to")->required();
  command.add_option("--map", arguments->map, "The map's folder, for the LiDAR");
  command.add_option("--sensors", arguments->sensors, "Default: all that the log and --map allow")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember(Names{"lidar", "imu", "gnss"}));
  AddSweepsOption(command, arguments->sweeps);
  command
      .add_option("--start", arguments->start,
                  "From GNSS fixes while driving, or from the first reference pose")
      ->check(CLI::IsMember(Names{"auto", "reference"}))
      ->capture_default_str();
  command.add_option("--backend", arguments->backend, "What runs the LiDAR matcher")
      ->check(CLI::IsMember(Names{"auto", "cuda", "cpu", "reference"}))
      ->capture_default_str();
  AddConfigOptions(command, arguments->config);
  command.callback([arguments] {
    CheckSensorList(*arguments);
    Localize(*arguments);
  });
}

void AddEval(CLI::App& app) {
  const auto arguments = std::make_shared<EvalArguments>();
  CLI::App& command = *app.add_subcommand("eval", "Score a run against a log's reference poses");
  command.add_option("RUN", arguments->run, "The run's folder, or its trajectory.csv")->required();
  command.add_option("--reference", arguments->reference, "The log with the poses")->required();
  command.add_flag("--json", arguments->json, "Print JSON");
  command.add_option("--reference-tum", arguments->reference_tum,
                     "Also write the reference to this file, in the frame of trajectory.tum");
  command.callback([arguments] { Eval(*arguments); });
}

void AddConfig(CLI::App& app) {
  const auto arguments = std::make_shared<ConfigArguments>();
  CLI::App& command = *app.add_subcommand("config", "Print every setting with its value");
  AddConfigOptions(command, *arguments);
  command.callback([arguments] { PrintConfiguration(*arguments); });
}

}  // namespace

void AddRunCommands(CLI::App& app, CLI::App& import) {
  AddImportKitti(import);
  AddLocalize(app);
  AddEval(app);
  AddConfig(app);
}

}  // namespace wayfix::cli
