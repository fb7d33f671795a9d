#include <memory>

#include "core/lidar/backend/window_layout.h"
#include "tools/wayfix/bench.h"
#include "tools/wayfix/flags.h"
#include "tools/wayfix/flags/shared_flags.h"
#include "tools/wayfix/map_build.h"
#include "tools/wayfix/map_import_apollo.h"
#include "tools/wayfix/map_import_pcd.h"
#include "tools/wayfix/map_info.h"
#include "tools/wayfix/map_merge.h"
#include "tools/wayfix/map_render.h"
#include "tools/wayfix/survey.h"

namespace wayfix::cli {
namespace {

void AddZoneOption(CLI::App& command, std::string& zone, const std::string& description) {
  command.add_option("--utm-zone", zone, description)->type_name("32north");
}

void AddMapOutput(CLI::App& command, std::string& map) {
  command.add_option("-o,--output", map, "The folder to write the map to")->required();
}

void AddMapLogsOptions(CLI::App& command, MapLogsArguments& arguments) {
  command.add_option("LOG", arguments.logs, "Logs with sweeps")->required();
  command.add_option("--survey", arguments.survey, "Take the poses from this survey, not the logs")
      ->type_name("SURVEY");
  AddSweepsOption(command, arguments.sweeps);
  AddConfigOptions(command, arguments.config);
  command.add_flag("--json", arguments.json, "Print JSON");
}

void AddSurvey(CLI::App& app) {
  const auto arguments = std::make_shared<SurveyArguments>();
  CLI::App& command = *app.add_subcommand("survey", "Find the poses that a sharp map needs");
  command.add_option("LOG", arguments->logs, "Logs with sweeps; any IMU, GNSS and poses help")
      ->required();
  command.add_option("-o,--output", arguments->survey, "The folder to write the survey to")
      ->required();
  command.add_option("--map", arguments->map, "An existing map to fit the logs to");
  command
      .add_option("--threads", arguments->threads, "Logs to follow at once; by default one a core")
      ->check(CLI::Range(1, 1024));
  command.add_flag("--odometry-only", arguments->odometry_only,
                   "Stop after the first stage, which a later survey with this output takes up");
  AddConfigOptions(command, arguments->config);
  command.add_flag("--json", arguments->json, "Print JSON");
  command.callback([arguments] { SurveyLogs(*arguments); });
}

void AddMapBuild(CLI::App& map) {
  const auto arguments = std::make_shared<MapBuildArguments>();
  CLI::App& command =
      *map.add_subcommand("build", "Build a map; logs with no poses are surveyed first");
  AddMapOutput(command, arguments->map);
  AddZoneOption(command, arguments->zone, "The map's UTM zone; by default the first sweep's");
  AddMapLogsOptions(command, *arguments);
  command.callback([arguments] { BuildMap(*arguments); });
}

void AddMapVerify(CLI::App& map) {
  const auto arguments = std::make_shared<MapLogsArguments>();
  CLI::App& command =
      *map.add_subcommand("verify", "Measure how well logs' poses agree with a map");
  command.add_option("MAP", arguments->map, "The map's folder")->required();
  AddMapLogsOptions(command, *arguments);
  command.callback([arguments] { VerifyMap(*arguments); });
}

void AddMapMerge(CLI::App& map) {
  const auto arguments = std::make_shared<MapMergeArguments>();
  CLI::App& command = *map.add_subcommand("merge", "Join maps that were built apart");
  command.add_option("MAP", arguments->sources, "The maps; one may also be the output")->required();
  AddMapOutput(command, arguments->map);
  AddSliceOption(command, "--tiles", arguments->tiles,
                 "The part to write, as a Python slice of all the maps' tiles, such as 0::8");
  command.add_flag("--replace", arguments->replace,
                   "What a later map saw well replaces what the earlier ones have there");
  command.add_flag("--json", arguments->json, "Print JSON");
  command.callback([arguments] { MergeMaps(*arguments); });
}

void AddMapImportApollo(CLI::App& map) {
  const auto arguments = std::make_shared<MapImportApolloArguments>();
  CLI::App& command = *map.add_subcommand("import-apollo", "Convert one of Apollo's lossy maps");
  command.add_option("FOLDER", arguments->source, "The folder with config.xml")->required();
  AddMapOutput(command, arguments->map);
  AddZoneOption(command, arguments->zone, "The UTM zone to take, if the map has several");
  command
      .add_option("--height-offset", arguments->height_offset_m,
                  "Metres to add to its altitudes, if they are not over the ellipsoid")
      ->check(CLI::Range(-1e4, 1e4));
  command.add_flag("--json", arguments->json, "Print JSON");
  command.callback([arguments] { ImportApolloMap(*arguments); });
}

void AddMapImportPcd(CLI::App& map) {
  const auto arguments = std::make_shared<MapImportPcdArguments>();
  importer::WorldOptions& world = arguments->world;
  CLI::App& command = *map.add_subcommand("import-pcd", "Convert a SLAM's merged cloud");
  command.add_option("FILE_OR_FOLDER", arguments->sources, "One PCD file, or its tiles")
      ->required();
  AddMapOutput(command, arguments->map);
  CLI::Option* const origin =
      command
          .add_option("--origin", world.origin,
                      "The cloud is east, north and up from there; with none, the map is local")
          ->type_name("LAT,LON,HEIGHT")
          ->delimiter(',')
          ->expected(3)
          ->allow_extra_args(false);
  AddZoneOption(command, world.utm_zone, "The cloud is in UTM");
  command.add_option("--mgrs", world.mgrs, "The cloud counts from an MGRS square, such as 54SUE")
      ->type_name("SQUARE")
      ->excludes("--utm-zone");
  origin->excludes("--utm-zone")->excludes("--mgrs");
  command
      .add_option("--origin-sigma", world.origin_sigma_m, "How well the cloud is tied to the earth")
      ->type_name("METRES")
      ->check(Between(0, 1000));
  command.add_flag("--keep-tilt", arguments->keep_tilt, "Do not turn a cloud that leans level");
  command
      .add_option("--intensity-field", arguments->clouds.intensity_field,
                  "By default reflectivity, or else intensity")
      ->type_name("NAME");
  command
      .add_option("--intensity-full-scale", arguments->clouds.intensity_scale,
                  "The brightest return; by default found from the cloud")
      ->check(Between(1e-6, 1e12));
  AddConfigOptions(command, arguments->config);
  command.add_flag("--json", arguments->json, "Print JSON");
  command.callback([arguments] {
    if (arguments->world.origin_sigma_m > 0 && !arguments->world.is_given())
      throw CLI::ValidationError("--origin-sigma", "needs --origin, --utm-zone or --mgrs");
    ImportPcdMap(*arguments);
  });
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
  AddSurvey(app);
  CLI::App& map = *app.add_subcommand("map", "Build and inspect LiDAR maps");
  map.require_subcommand(1);
  AddMapBuild(map);
  AddMapMerge(map);
  AddMapImportApollo(map);
  AddMapImportPcd(map);
  AddMapInfo(map);
  AddMapVerify(map);
  AddMapRender(map);
  AddBench(app);
}

}  // namespace wayfix::cli
