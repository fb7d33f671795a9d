#include <memory>

#include "wayfix/backend/window_layout.h"
#include "wayfix/cli/bench.h"
#include "wayfix/cli/flags/flags.h"
#include "wayfix/cli/flags/shared_flags.h"
#include "wayfix/cli/map_build.h"
#include "wayfix/cli/map_info.h"
#include "wayfix/cli/map_render.h"

namespace wayfix::cli {
namespace {

void AddMapBuild(CLI::App& map) {
  const auto arguments = std::make_shared<MapBuildArguments>();
  CLI::App& command = *map.add_subcommand("build", "Build a map from sweeps and reference poses");
  command.add_option("LOG", arguments->logs, "The logs to map")->required();
  command.add_option("-o,--output", arguments->map, "The folder to write the map to")->required();
  AddSweepsOption(command, arguments->sweeps);
  AddConfigOptions(command, arguments->config);
  command.callback([arguments] { BuildMap(*arguments); });
}

void AddMapInfo(CLI::App& map) {
  const auto arguments = std::make_shared<MapInfoArguments>();
  CLI::App& command = *map.add_subcommand("info", "Check a map, and say what it holds");
  command.add_option("MAP", arguments->map, "The map's folder")->required();
  command.add_flag("--json", arguments->json, "Print JSON");
  command.callback([arguments] { PrintMapInfo(*arguments); });
}

void AddMapRender(CLI::App& map) {
  const auto arguments = std::make_shared<MapRenderArguments>();
  CLI::App& command = *map.add_subcommand("render", "Draw a map as a PNG with a world file");
  command.add_option("MAP", arguments->map, "The map's folder")->required();
  command.add_option("-o,--output", arguments->picture, "The picture to write")->required();
  command.add_option("--layer", arguments->layer, "What to draw")
      ->check(CLI::IsMember(MapLayerNames()))
      ->capture_default_str();
  command.add_option("--max-side", arguments->max_side, "Pixels; a larger map is shrunk to fit")
      ->check(CLI::Range(16, 16384))
      ->capture_default_str();
  command.callback([arguments] { RenderMapPicture(*arguments); });
}

void AddBench(CLI::App& app) {
  const auto arguments = std::make_shared<BenchArguments>();
  CLI::App& command = *app.add_subcommand("bench", "Time the matcher alone, and score it");
  command.add_option("LOG", arguments->log, "A log with reference poses")->required();
  command.add_option("--map", arguments->map, "The map's folder")->required();
  AddSweepsOption(command, arguments->sweeps);
  AddBackendOption(command, arguments->backend);
  command.add_option("--window", arguments->window, "Offsets along each axis; odd")
      ->check(CLI::Range(7, window::kMaxSearchSide));
  command.add_option("--threads", arguments->threads, "Threads of the cpu back end")
      ->check(CLI::Range(1, 64));
  command.add_option("--passes", arguments->passes, "Times through the log")
      ->check(CLI::Range(1, 10000))
      ->capture_default_str();
  command.add_option("--copies", arguments->copies, "Of each point, to play a denser LiDAR")
      ->check(CLI::Range(1, 30))
      ->capture_default_str();
  command.add_option("--seed", arguments->seed, "Of the starts' errors")->capture_default_str();
  command.add_option("--offset", arguments->offset_m, "The largest start error on each axis, in m")
      ->check(CLI::Range(0.0, 1000.0))
      ->capture_default_str();
  command.add_option("--turn", arguments->turn_deg, "The largest start error in heading, in deg")
      ->check(CLI::Range(0.0, 180.0))
      ->capture_default_str();
  command.add_flag("--json", arguments->json, "Print JSON");
  AddConfigOptions(command, arguments->config);
  command.callback([arguments] { Bench(*arguments); });
}

}  // namespace

void AddMapCommands(CLI::App& app) {
  CLI::App& map = *app.add_subcommand("map", "Build and inspect LiDAR maps");
  map.require_subcommand(1);
  AddMapBuild(map);
  AddMapInfo(map);
  AddMapRender(map);
  AddBench(app);
}

}  // namespace wayfix::cli
