#include <algorithm>
#include <memory>

#include "tools/wayfix/calibrate.h"
#include "tools/wayfix/config.h"
#include "tools/wayfix/eval.h"
#include "tools/wayfix/flags.h"
#include "tools/wayfix/flags/shared_flags.h"
#include "tools/wayfix/localize.h"
#include "tools/wayfix/report.h"

namespace wayfix::cli {
namespace {

void CheckSensorList(const LocalizeArguments& arguments) {
  if (arguments.sensors.empty()) return;
  if (std::ranges::count(arguments.sensors, "imu") +
          std::ranges::count(arguments.sensors, "lidar") ==
      0) {
    throw CLI::ValidationError("--sensors", "must include imu or lidar, which carry the state");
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
  command.add_option("--rig", arguments->rig, "Replaces the log's: a file from `wayfix calibrate`")
      ->type_name("RIG");
  AddSweepsOption(command, arguments->sweeps);
  command
      .add_option("--start", arguments->start,
                  "By itself, from the map or from motion; or from the first reference pose")
      ->check(CLI::IsMember(Names{"auto", "reference"}))
      ->capture_default_str();
  AddNearOptions(command, arguments->near);
  AddBackendOption(command, arguments->backend);
  AddConfigOptions(command, arguments->config);
  command.add_flag("--force", arguments->force, "Go on though the quick checks find a fatal fault");
  command.callback([arguments] {
    CheckSensorList(*arguments);
    CheckNear(arguments->near);
    Localize(*arguments);
  });
}

void AddCalibrate(CLI::App& app) {
  const auto arguments = std::make_shared<CalibrateArguments>();
  CLI::App& command =
      *app.add_subcommand("calibrate", "Find a rig's clock offsets, mounting angles and lever arm");
  command.add_option("LOG", arguments->log, "A drive with turns, stops and starts")->required();
  command.add_option("-o,--output", arguments->output, "The rig to write")
      ->type_name("RIG")
      ->required();
  command.add_option("--map", arguments->map, "A map's folder; with none, LiDAR odometry serves");
  command.add_option("--rig", arguments->rig, "The rig to begin with; default: the log's")
      ->type_name("RIG");
  command.add_flag("--json", arguments->json, "Print JSON");
  AddNearOptions(command, arguments->near);
  AddBackendOption(command, arguments->backend);
  AddConfigOptions(command, arguments->config);
  command.callback([arguments] {
    CheckNear(arguments->near);
    Calibrate(*arguments);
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

void AddReport(CLI::App& app) {
  const auto arguments = std::make_shared<ReportArguments>();
  CLI::App& command = *app.add_subcommand("report", "Show a run as one HTML page");
  command.add_option("RUN", arguments->run, "The run's folder")->required();
  command.add_option("--map", arguments->map, "The map's folder, to draw under the track");
  command.add_option("--reference", arguments->reference, "A log with poses, to show the errors");
  command.add_option("-o,--output", arguments->page, "Default: RUN/report.html")->type_name("FILE");
  command.add_option("--at", arguments->at_s, "The moment shown first, from the run's first row")
      ->type_name("SECONDS");
  command.callback([arguments] {
    const double at_s = arguments->at_s.value_or(0);
    if (!std::isfinite(at_s) || at_s < 0) throw CLI::ValidationError("--at", "must be 0 or more");
    Report(*arguments);
  });
}

void AddConfig(CLI::App& app) {
  const auto arguments = std::make_shared<ConfigSources>();
  CLI::App& command = *app.add_subcommand("config", "Print every setting with its value");
  AddConfigOptions(command, *arguments);
  command.callback([arguments] { PrintConfiguration(*arguments); });
}

}  // namespace

void AddRunCommands(CLI::App& app) {
  AddLocalize(app);
  AddCalibrate(app);
  AddEval(app);
  AddReport(app);
  AddConfig(app);
}

}  // namespace wayfix::cli
