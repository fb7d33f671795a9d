// Parses the command line, runs the command, and turns failures into exit statuses.

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <exception>

#include "core/lidar/backend/device_error.h"
#include "tools/wayfix/flags.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kBadUsage = 2;

int Run(int argc, char** argv) {
  CLI::App app("Tells a vehicle where it is, from LiDAR, GNSS and an IMU.", "wayfix");
  app.set_version_flag("--version", "wayfix " WAYFIX_VERSION);
  app.require_subcommand(1);
  CLI::App& import = *app.add_subcommand("import", "Turn a recording into a log");
  import.require_subcommand(1);
  AddImportCommands(import);
  AddRunCommands(app);
  AddCheckCommands(app);
  AddMapCommands(app);
  AddGnssCommands(app, import);
  AddLiveCommands(app);
  AddSimulateCommand(app);

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  return 0;
}

}  // namespace
}  // namespace wayfix::cli

int main(int argc, char** argv) {
  try {
    spdlog::set_default_logger(spdlog::stderr_logger_mt("wayfix"));
    spdlog::set_pattern("%n: %v");
    wayfix::cli::StopAtNextUpdateOnInterrupt();
    return wayfix::cli::Run(argc, argv);
  } catch (const wayfix::DeviceError& error) {
    spdlog::error("--backend cuda: {}; use --backend cpu", error.what());
    return wayfix::cli::kFailed;
  } catch (const std::exception& error) {
    spdlog::error("{}", error.what());
    return wayfix::cli::kFailed;
  }
}
