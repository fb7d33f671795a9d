#include <memory>

#include "tools/wayfix/flags.h"
#include "tools/wayfix/flags/shared_flags.h"
#include "tools/wayfix/import_gnss.h"
#include "tools/wayfix/rtk.h"

namespace wayfix::cli {
namespace {

void AddRecordingOptions(CLI::App& command, gnss::RecordingFiles& files) {
  command.add_option("--rover", files.rover, "The vehicle's observations: RINEX, RTCM 3 or UBX")
      ->type_name("FILE")
      ->required();
  command.add_option("--base", files.base, "The base station's observations")
      ->type_name("FILE")
      ->required();
  command.add_option("--nav", files.navigation, "Ephemerides, unless those two files hold them")
      ->type_name("FILE");
  command
      .add_option("--base-position", files.base_position,
                  "The base's antenna in ECEF metres; by default, what its file says")
      ->type_name("X,Y,Z");
  command.add_option("--date", files.date, "Settles the week of an RTCM stream")
      ->type_name("YYYY-MM-DD");
}

void AddRtk(CLI::App& app) {
  const auto arguments = std::make_shared<RtkArguments>();
  CLI::App& command = *app.add_subcommand("rtk", "Position a GNSS receiver against a base station");
  AddRecordingOptions(command, arguments->files);
  command.add_option("-o,--output", arguments->positions, "The positions, in RTKLIB's layout")
      ->type_name("FILE")
      ->required();
  command.add_flag("--ecef", arguments->ecef, "Write x, y, z, not latitude, longitude, height");
  command.add_option("--status", arguments->status, "A CSV table of why each epoch is not fixed")
      ->type_name("FILE");
  AddConfigOptions(command, arguments->config);
  command.callback([arguments] { RunRtk(*arguments); });
}

void AddImportGnss(CLI::App& import) {
  const auto arguments = std::make_shared<ImportGnssArguments>();
  CLI::App& command = *import.add_subcommand("gnss", "Import raw GNSS data of a rover and a base");
  AddRecordingOptions(command, arguments->files);
  command.add_option("--merge", arguments->merge, "A log of the same drive's other sensors")
      ->type_name("LOG");
  command.add_option("-o,--output", arguments->log, "The log to write")->required();
  command.callback([arguments] { ImportGnss(*arguments); });
}

}  // namespace

void AddGnssCommands(CLI::App& app, CLI::App& import) {
  AddRtk(app);
  AddImportGnss(import);
}

}  // namespace wayfix::cli
