#include <memory>

#include "tools/wayfix/flags.h"
#include "tools/wayfix/simulate.h"

namespace wayfix::cli {

void AddSimulateCommand(CLI::App& app) {
  using Names = std::vector<std::string>;
  const auto arguments = std::make_shared<SimulateArguments>();
  CLI::App& command = *app.add_subcommand("simulate", "Write the log of a simulated drive");
  command.option_defaults()->always_capture_default();
  command.add_option("SCENE", arguments->scene, "Where to drive")
      ->required()
      ->check(CLI::IsMember(Names{"suburb", "downtown", "highway", "tunnel", "jam", "repaved",
                                  "outdated", "blocks"}));
  command.add_option("-o,--output", arguments->log, "The log to write")->required();
  CLI::Option* mapping =
      command.add_flag("--mapping", arguments->mapping, "The earlier pass, to build the map from");
  command
      .add_option("--unposed", arguments->truth,
                  "That pass with an IMU and 2 m fixes, and its poses in this other log")
      ->type_name("TRUTH")
      ->needs(mapping);
  command.add_option("--seed", arguments->seed, "The same for a mapping pass and its test pass");
  command.add_option("--length", arguments->length_m, "In metres; 0 is the scene's own");
  command.add_option("--beams", arguments->beams, "Of the LiDAR; 0 is none")
      ->check(CLI::IsMember(Names{"0", "16", "32", "64"}));
  command.add_option("--imu-grade", arguments->imu_grade, "How good the IMU is")
      ->check(CLI::IsMember(Names{"tactical", "consumer"}));
  command.add_option("--latitude", arguments->latitude_deg, "Of the road's start, in degrees");
  command.add_option("--longitude", arguments->longitude_deg, "Of the road's start, in degrees");
  command
      .add_option("--rinex", arguments->rinex_prefix, "Also write PREFIX.{rover.obs,base.obs,nav}")
      ->type_name("PREFIX")
      ->excludes(mapping);
  command.callback([arguments] { Simulate(*arguments); });
}

}  // namespace wayfix::cli
