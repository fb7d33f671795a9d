#include <algorithm>
#include <cmath>
#include <memory>

#include "core/base/error.h"
#include "core/base/text.h"
#include "tools/wayfix/flags.h"
#include "tools/wayfix/flags/shared_flags.h"
#include "tools/wayfix/import_csv.h"
#include "tools/wayfix/import_kitti.h"
#include "tools/wayfix/import_recording.h"

namespace wayfix::cli {
namespace {

void AddImportKitti(CLI::App& import) {
  const auto arguments = std::make_shared<ImportKittiArguments>();
  CLI::App& command = *import.add_subcommand("kitti", "Import a drive of KITTI's raw data");
  command.add_option("DRIVE", arguments->drive, "The drive's folder; the calibration is beside it")
      ->required();
  command.add_option("-o,--output", arguments->log, "The log to write")->required();
  command.add_option("--oxts", arguments->oxts, "The 100 Hz records of the unsynced download")
      ->type_name("FOLDER");
  command.callback([arguments] { ImportKitti(*arguments); });
}

void AddChoice(CLI::App& command, const std::string& name, std::string& value,
               const std::vector<std::string>& choices, const std::string& help) {
  command.add_option(name, value, help)->check(CLI::IsMember(choices))->capture_default_str();
}

void CheckTimeOffset(double offset_s) {
  // Enough to take a clock that counts from switch-on to any date.
  const bool sensible = std::abs(offset_s) <= 2.5e9;  // False for NaN.
  if (!sensible) throw CLI::ValidationError("--time-offset", "must be within 2.5e9 s");
}

void AddFixFileOptions(CLI::App& command, csv::FixFile& file) {
  command.add_option("--fixes", file.path, "An RTKLIB position file, or NMEA")->type_name("FILE");
  AddChoice(command, "--fixes-clock", file.clock, {"gpst", "utc"},
            "For a position file with no header");
  command.add_option("--date", file.date, "Of NMEA's first fix, in place of any in RMC or ZDA")
      ->type_name("YYYY-MM-DD");
  command
      .add_option("--geoid-separation", file.geoid_separation_m,
                  "Sea level over the ellipsoid, for NMEA that lacks it")
      ->type_name("METRES")
      ->check(Between(-200, 200));
  command
      .add_option("--heading-column", file.heading_column,
                  "A position file's column with the heading from two antennas, in degrees")
      ->type_name("NAME");
  command
      .add_option("--heading-sigma", file.heading_sigma_deg,
                  "The accuracy of that, or of NMEA's HDT and THS; 0 leaves them out")
      ->type_name("DEGREES")
      ->check(Between(0, 45))
      ->capture_default_str();
}

template <typename Degrees>
void AddAntennaHeadingOption(CLI::App& command, Degrees& heading_deg) {
  command
      .add_option("--antenna-heading", heading_deg,
                  "With two antennas: from the first to the second, clockwise from forward")
      ->type_name("DEGREES")
      ->check(Between(-360, 360));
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
  AddFixFileOptions(command, source.fixes);
  command.add_option("--wheel", source.wheel, "A table of time,speed, in m/s")->type_name("FILE");
  command.add_option("-o,--output", arguments->log, "The log to write")->required();
  AddChoice(command, "--imu-grade", source.imu_grade, {"tactical", "consumer"}, "How good it is");
  AddCsvTableOptions(command, source);
  command.add_option("--lever-arm", source.lever_arm_m, "From the IMU to the antenna, in metres")
      ->delimiter(',')
      ->type_name("RIGHT,FORWARD,UP");
  AddAntennaHeadingOption(command, source.antenna_heading_deg);
  command.add_option("--wheel-position", source.wheel_position_m, "From the IMU to the rear axle")
      ->delimiter(',')
      ->type_name("RIGHT,FORWARD,UP");
  command.callback([arguments] {
    CheckTimeOffset(arguments->source.clock.offset_s);
    ImportCsv(*arguments);
  });
}

template <typename Values>
CLI::Option* AddTriple(CLI::App& command, const std::string& name, Values& values,
                       const std::string& parts, const std::string& help) {
  return command.add_option(name, values, help)
      ->type_name(parts)
      ->delimiter(',')
      ->expected(3)
      ->allow_extra_args(false);
}

void AddWorldOptions(CLI::App& command, importer::WorldOptions& world) {
  command.option_defaults()->group("Where the poses are");
  const std::array<CLI::Option*, 5> places{
      command
          .add_option("--utm-zone", world.utm_zone, "They are in UTM, such as 32north or 56south")
          ->type_name("ZONE"),
      command.add_option("--mgrs", world.mgrs, "They count from an MGRS square, such as 54SUE")
          ->type_name("SQUARE"),
      AddTriple(command, "--origin", world.origin, "LAT,LON,HEIGHT",
                "They are east, north and up from there"),
      command.add_flag("--align-to-fixes", world.align_to_fixes,
                       "Turn and move them onto the fixes"),
      command.add_flag("--local", world.local,
                       "They are in a level frame that is not tied to the earth")};
  for (size_t i = 0; i < places.size(); ++i) {
    for (size_t j = 0; j < i; ++j) places[i]->excludes(places[j]);
  }
  command
      .add_option("--origin-sigma", world.origin_sigma_m,
                  "How well their frame is tied to the earth")
      ->type_name("METRES")
      ->check(Between(0, 1000))
      ->excludes(places[4]);
  command.add_option("--grid-offset", world.offset_m, "Added to poses in UTM or MGRS")
      ->type_name("EAST,NORTH,UP")
      ->delimiter(',')
      ->check(Between(-1e7, 1e7))
      ->excludes(places[2])
      ->excludes(places[3]);
  command
      .add_flag("--true-north", world.true_north, "Their rotations are from true, not grid north")
      ->excludes(places[2])
      ->excludes(places[3]);
}

void AddCloudOptions(CLI::App& command, cloud::Options& clouds) {
  command.option_defaults()->group("Clouds");
  command
      .add_option("--intensity-field", clouds.intensity_field,
                  "By default reflectivity, or else intensity")
      ->type_name("NAME");
  command
      .add_option("--intensity-full-scale", clouds.intensity_scale,
                  "The brightest return; by default found from the clouds")
      ->check(Between(1e-6, 1e12));
  AddChoice(command, "--point-times", clouds.point_times, {"auto", "none", "s", "ms", "us", "ns"},
            "Their unit, or none for sweeps that are de-skewed");
  AddChoice(command, "--stamp-at", clouds.stamp_at, {"start", "middle", "end"},
            "The instant of a sweep that its stamp gives, whatever the points' times say");
  AddChoice(command, "--spin", clouds.spin, {"clockwise", "counterclockwise"},
            "Time the points by their azimuth; as seen from above");
  const auto parse_seam = [&clouds](const std::string& text) {
    clouds.seam_deg = ParseNumber(text);
    if (text != "first" && (!clouds.seam_deg || std::abs(*clouds.seam_deg) > 360)) {
      throw CLI::ValidationError("--seam", "must be an angle in degrees, or first");
    }
  };
  CLI::Option* const spin = command.get_option("--spin");
  CLI::Option* const seam = command.add_option_function<std::string>(
      "--seam", parse_seam, "Where a turn starts: counter-clockwise from x, or at its first point");
  seam->type_name("DEGREES|first")->needs(spin);
  spin->needs(seam)->needs("--stamp-at")->excludes("--point-times");
}

void AddRigOptions(CLI::App& command, importer::RigOptions& rig) {
  command.option_defaults()->group("The rig");
  AddTriple(command, "--axes", rig.axes, "X,Y,Z",
            "Where the IMU's axes point, or with none the LiDAR's: forward,left,up");
  AddChoice(command, "--imu-grade", rig.imu_grade, {"tactical", "consumer"},
            "How good it is; consumer by default");
  AddTriple(command, "--lever-arm", rig.lever_arm_m, "RIGHT,FORWARD,UP",
            "From the IMU to the antenna, in metres")
      ->check(Between(-100, 100));
  AddAntennaHeadingOption(command, rig.antenna_heading_deg);
  AddTriple(command, "--wheel-position", rig.wheel_position_m, "RIGHT,FORWARD,UP",
            "From the IMU to the rear axle")
      ->check(Between(-100, 100));
  command.add_option("--body-height", rig.body_height_m, "Of the IMU over the road")
      ->type_name("METRES")
      ->check(Between(-100, 100));
}

/// The rig's options come last, so that a command can add its own to their group.
void AddCommonImportOptions(CLI::App& command, importer::CommonSource& source) {
  command.option_defaults()->group("Fixes from a file");
  AddFixFileOptions(command, source.fixes);
  AddWorldOptions(command, source.world);
  AddCloudOptions(command, source.clouds);
  AddRigOptions(command, source.rig);
}

/// Of a role, or of one topic.
importer::ClockOptions& ClockNamed(importer::BagSource& source, const std::string& flag,
                                   std::string_view name) {
  if (name.starts_with('/')) return source.clocks[std::string(name)];
  // What `check` and `repair` call them.
  if (name == "fixes") name = "fix";
  if (name == "reference") name = "pose";
  for (size_t role = 0; role < importer::kRoles; ++role) {
    if (name == importer::kRoleNames[role]) return source.roles[role].clock;
  }
  throw CLI::ValidationError(
      flag, fmt::format("'{}' is not lidar, imu, fix or pose, nor wheel or a /topic", name));
}

/// An option that may be given many times, with one value each.
CLI::Option* AddRepeated(CLI::App& command, const std::string& name, const std::string& form,
                         const std::string& help,
                         const std::function<void(const std::string&)>& take) {
  const auto take_all = [take](const std::vector<std::string>& values) {
    std::ranges::for_each(values, take);
  };
  return command.add_option_function<std::vector<std::string>>(name, take_all, help)
      ->type_name(form)
      ->allow_extra_args(false);
}

void AddBagTopicOptions(CLI::App& command, importer::BagSource& source) {
  command.option_defaults()->group("Topics and their clocks");
  for (size_t role = 0; role < importer::kRoles; ++role) {
    const char* help = "By default the only one of its type";
    if (role == importer::kLidar) help = "Once for each LiDAR; by default the only one of its type";
    if (role == importer::kWheel) help = "Odometry, a stamped twist or Autoware's VelocityReport";
    CLI::Option* const option = command.add_option(
        fmt::format("--{}-topic", importer::kRoleNames[role]), source.roles[role].topics, help);
    option->type_name("TOPIC|none")->allow_extra_args(false);
    if (role != importer::kLidar) option->expected(1);
  }
  AddRepeated(command, "--time-offset", "SENSOR=SECONDS",
              "Added to the stamps of lidar, imu, fix, pose, wheel or one /topic",
              [&source](const std::string& text) {
                const std::vector<std::string_view> parts = Split(text, '=');
                const std::optional<double> offset_s = ParseNumber(parts.back());
                if (parts.size() != 2 || !offset_s) {
                  throw CLI::ValidationError("--time-offset", "must be such as imu=-0.02");
                }
                CheckTimeOffset(*offset_s);
                ClockNamed(source, "--time-offset", parts.front()).time_offset_s = *offset_s;
              });
  AddRepeated(
      command, "--restamp", "SENSOR,...", "Take the times of recording in place of the stamps",
      [&source](const std::string& name) { ClockNamed(source, "--restamp", name).restamp = true; })
      ->delimiter(',');
  AddChoice(command, "--accel-unit", source.accel_unit, {"mps2", "g"}, "Livox's IMU gives g");
  AddChoice(command, "--gyro-unit", source.gyro_unit, {"radps", "degps"}, "Of the IMU's rates");
  command
      .add_option("--fix-sigma", source.fix_sigma_m, "The fixes' accuracy, in place of their own")
      ->type_name("METRES")
      ->check(Between(1e-3, 1e3));
}

std::string FrameName(std::string_view text) {
  return std::string(text.substr(text.starts_with('/') ? 1 : 0));
}

importer::GivenTransform ParseTransform(const std::string& text) {
  const std::vector<std::string_view> parts = Split(text, ',');
  std::vector<double> values;
  for (size_t i = 2; i < parts.size(); ++i) {
    if (const std::optional<double> value = ParseNumber(parts[i])) values.push_back(*value);
  }
  if (parts.size() != 9 || values.size() != 7) {
    throw CLI::ValidationError("--transform", "must be PARENT,CHILD,X,Y,Z,QX,QY,QZ,QW");
  }
  return {FrameName(parts[0]),
          FrameName(parts[1]),
          {values[0], values[1], values[2]},
          {values[3], values[4], values[5], values[6]}};
}

void AddImportBag(CLI::App& import) {
  const auto arguments = std::make_shared<ImportBagArguments>();
  importer::BagSource& source = arguments->source;
  CLI::App& command = *import.add_subcommand("bag", "Import a ROS 1 or ROS 2 bag");
  command
      .add_option("BAG", source.paths, "One recording's .bag, .mcap or .db3 files, or its folder")
      ->required();
  CLI::Option* const output = command.add_option("-o,--output", arguments->log, "The log to write");
  command.add_flag("--list", arguments->list, "Print the topics, and write no log")
      ->excludes(output);
  AddBagTopicOptions(command, source);
  AddCommonImportOptions(command, source);
  command.get_option("--fixes")->excludes("--fix-topic")->excludes("--fix-sigma");
  command
      .add_option("--base-frame", source.base_frame,
                  "The frame that points forward, left and up; base_link by default")
      ->type_name("FRAME")
      ->transform(FrameName)
      ->excludes("--axes");
  command.add_option("--pose-frame", source.pose_frame, "The frame that the poses are of")
      ->type_name("FRAME")
      ->transform(FrameName);
  command
      .add_option("--lidar-frame", source.lidar_frames,
                  "The frame that the clouds are in; once for each LiDAR")
      ->type_name("FRAME")
      ->allow_extra_args(false)
      ->transform(FrameName);
  AddRepeated(
      command, "--transform", "PARENT,CHILD,X,Y,Z,QX,QY,QZ,QW",
      "A static transform that the bag lacks or has wrong",
      [&source](const std::string& text) { source.transforms.push_back(ParseTransform(text)); });
  command.callback([arguments] {
    if (arguments->log.empty() && !arguments->list) throw CLI::RequiredError("--output");
    ImportBag(*arguments);
  });
}

void AddImportPcd(CLI::App& import) {
  const auto arguments = std::make_shared<ImportPcdArguments>();
  importer::PcdSource& source = arguments->source;
  CLI::App& command =
      *import.add_subcommand("pcd", "Import a folder of PCD files, with their poses");
  command.add_option("FOLDER", source.path, "A file for each sweep")->required();
  command.add_option("-o,--output", arguments->log, "The log to write")->required();
  command
      .add_option("--poses", source.poses,
                  "Apollo's, TUM's or KITTI's; by default FOLDER/poses.txt")
      ->type_name("FILE|none");
  AddChoice(command, "--poses-of", source.poses_of, {"lidar", "imu"}, "Whose poses they are");
  AddChoice(command, "--points-in", source.points_in, {"sensor", "world"},
            "The frame of the points; by default found from the poses");
  command
      .add_option("--calibration", source.calibration,
                  "Apollo's YAML files or their folder, or KITTI's calib.txt")
      ->type_name("PATH");
  command.add_option("--merge", source.merge, "A log of the same drive's IMU and fixes")
      ->type_name("LOG");
  command.option_defaults()->group("Times");
  command.add_option("--times", source.times, "A time for each file")->type_name("FILE");
  command.add_option("--rate", source.rate_hz, "Sweeps a second, from the time 0")
      ->type_name("HZ")
      ->check(Between(0.01, 1000))
      ->excludes("--times");
  AddChoice(command, "--clock", source.clock, {"unix", "gps"}, "Of the sweeps and the poses");
  command.add_option("--time-offset", source.time_offset_s, "Seconds to add to their times");
  AddCommonImportOptions(command, source);
  command.callback([arguments] {
    CheckTimeOffset(arguments->source.time_offset_s);
    ImportPcd(*arguments);
  });
}

}  // namespace

void AddImportCommands(CLI::App& import) {
  AddImportBag(import);
  AddImportPcd(import);
  AddImportKitti(import);
  AddImportCsv(import);
}

}  // namespace wayfix::cli
