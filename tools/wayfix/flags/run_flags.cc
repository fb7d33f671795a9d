#include <memory>

#include "wayfix/cli/flags/flags.h"
#include "wayfix/cli/import_kitti.h"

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

}  // namespace

void AddRunCommands(CLI::App& /*app*/, CLI::App& import) { AddImportKitti(import); }

}  // namespace wayfix::cli
