#include <algorithm>
#include <cmath>
#include <memory>

#include "wayfix/cli/eval.h"
#include "wayfix/cli/flags/flags.h"
#include "wayfix/cli/flags/shared_flags.h"
#include "wayfix/cli/import_csv.h"
#include "wayfix/cli/import_kitti.h"
#include "wayfix/cli/localize.h"
#include "wayfix/cli/report.h"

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

void AddChoice(CLI::App& command, const std::string& name, std::string& value,
               const std::vector<std::string>& choices, const std::string& help) {
  command.add_option(name, value, help)->check(CLI::IsMember(choices))->capture_default_str();
}

void AddCsvTableOptions(CLI::App& command, csv::Source& source) {
  command.add_option("--columns", source.columns, "The header's names for time,ax,ay,az,gx,gy,gz")
      ->delimiter(',')
      ->expected(7);
  command
      .add_option("--axes", source.axes, "Where x,y,z point: right|left, forward|backward, up|down")
      ->delimiter(',')
      ->expected(3)
      ->capture_default_str();
  AddChoice(command, "--accel-unit", source.accel_unit, {"mps2", "g"}, "Of ax, ay and az");
  AddChoice(command, "--gyro-unit", source.gyro_unit, {"radps", "degps"}, "Of gx, gy and gz");
  AddChoice(
      command, "--clock", source.clock.scale, {"unix", "gps", "gps-week"},
      "The tables count from 1970 in UTC, from 1980 in GPS time, or from the GPS week's start");
  AddChoice(command, "--time-unit", source.clock.unit, {"s", "ms", "us", "ns"}, "Of those times");
  command
      .add_option("--gps-week", source.clock.gps_week, "For gps-week; by default that of the fixes")
      ->check(CLI::Range(0, 7000));
  command.add_option("--time-offset", source.clock.offset_s, "Seconds to add to those times");
}

void AddImportCsv(CLI::App& import) {
  const auto arguments = std::make_shared<ImportCsvArguments>();
  csv::Source& source = arguments->source;
  CLI::App& command = *import.add_subcommand("csv", "Import an IMU's table, with GNSS positions");
  command.add_option("--imu", source.imu, "A table of time,ax,ay,az,gx,gy,gz")
      ->type_name("FILE")
      ->required();
  command.add_option("--fixes", source.fixes, "An RTKLIB position file")->type_name("FILE");
  command.add_option("--wheel", source.wheel, "A table of time,speed, in m/s")->type_name("FILE");
  command.add_option("-o,--output", arguments->log, "The log to write")->required();
  AddChoice(command, "--imu-grade", source.imu_grade, {"tactical", "consumer"}, "How good it is");
  AddCsvTableOptions(command, source);
  AddChoice(command, "--fixes-clock", source.fixes_clock, {"gpst", "utc"},
            "For a position file with no header");
  command.add_option("--lever-arm", source.lever_arm_m, "From the IMU to the antenna, in metres")
      ->delimiter(',')
      ->type_name("RIGHT,FORWARD,UP");
  command.add_option("--wheel-position", source.wheel_position_m, "From the IMU to the rear axle")
      ->delimiter(',')
      ->type_name("RIGHT,FORWARD,UP");
  command.callback([arguments] {
    // Enough to take a clock that counts from switch-on to any date.
    const bool sensible = std::abs(arguments->source.clock.offset_s) <= 2.5e9;  // False for NaN.
    if (!sensible) throw CLI::ValidationError("--time-offset", "must be within 2.5e9 s");
    ImportCsv(*arguments);
  });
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
                  "By itself, from the map or from motion; or from the first reference pose")
      ->check(CLI::IsMember(Names{"auto", "reference"}))
      ->capture_default_str();
  AddNearOption(command, arguments->near);
  AddBackendOption(command, arguments->backend);
  AddConfigOptions(command, arguments->config);
  command.add_flag("--force", arguments->force, "Go on though the quick checks find a fatal fault");
  command.callback([arguments] {
    CheckSensorList(*arguments);
    CheckNear(arguments->near);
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
  const auto arguments = std::make_shared<ConfigArguments>();
  CLI::App& command = *app.add_subcommand("config", "Print every setting with its value");
  AddConfigOptions(command, *arguments);
  command.callback([arguments] { PrintConfiguration(*arguments); });
}

}  // namespace

void AddRunCommands(CLI::App& app, CLI::App& import) {
  AddImportKitti(import);
  AddImportCsv(import);
  AddLocalize(app);
  AddEval(app);
  AddReport(app);
  AddConfig(app);
}

}  // namespace wayfix::cli
