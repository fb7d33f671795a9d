// What people write and other programs export: settings, rigs, slices, KITTI, tables and positions.

#include <array>

#include "core/formats/csv/position_reader.h"
#include "core/formats/csv/sensor_reader.h"
#include "core/formats/import/kitti_import.h"
#include "core/geo/convert.h"
#include "core/lidar/make_plan.h"
#include "core/log/configuration.h"
#include "core/log/rig_file.h"
#include "core/log/slice.h"
#include "test/fuzz/target.h"
#include "test/support/files.h"

namespace wayfix::fuzz {
namespace {

void ParseConfig(std::string_view input) {
  MakePlan(LoadConfiguration({Store("config", input), {}}).lidar);
}

Seeds ConfigSeeds() {
  return {FixtureBytes("core/log/data/config_v1.txtpb"), FormatConfiguration({})};
}

void ParseSetting(std::string_view input) {
  MakePlan(LoadConfiguration({"", {std::string(input)}}).lidar);
}

Seeds SettingSeeds() {
  return {"fusion.gate.sigmas=5.5", "lidar.search.window_cells = 41", "lidar.cuda_graph=false",
          "lidar.alignment.heading=off"};
}

void ParseRig(std::string_view input) {
  const v1::Rig rig = ReadRig(Store("rig", input));
  Require(IsValid(rig.antenna_position_m(), 100), "its lever arm is sensible");
}

Seeds RigSeeds() { return {ReadRig(test::Fixture("core/log/data/log_v1.mcap")).DebugString()}; }

void ParseSlice(std::string_view input) {
  constexpr uint64_t kItems = 20;
  const Slice slice = Slice::Parse(input);
  uint64_t taken = 0;
  for (uint64_t item = 0; item < kItems; ++item) taken += slice.Contains(item, kItems) ? 1 : 0;
  Require(taken == slice.Count(kItems), "it takes as many items as it counts");
}

Seeds SliceSeeds() { return {"1::2", "-10:", "3", ":9223372036854775807:4"}; }

constexpr std::array kKittiFiles{"calib_imu_to_velo.txt",
                                 "drive/oxts/timestamps.txt",
                                 "drive/oxts/data/0000000000.txt",
                                 "drive/velodyne_points/timestamps.txt",
                                 "drive/velodyne_points/timestamps_end.txt",
                                 "drive/velodyne_points/data/0000000000.bin"};

Seeds KittiSeeds() {
  Seeds seeds;
  for (const std::string name : kKittiFiles) {
    seeds.push_back(static_cast<char>(seeds.size()) +
                    FixtureBytes("core/formats/import/data/kitti/" + name));
  }
  return seeds;
}

/// The first byte chooses the file of the stored drive that the rest replaces.
void ParseKitti(std::string_view input) {
  namespace fs = std::filesystem;
  const char* const name = kKittiFiles[TakeChoice(input, kKittiFiles.size())];
  const fs::path stored = test::Fixture("core/formats/import/data/kitti");
  const fs::path copy = Scratch("kitti");
  static const char* replaced = nullptr;
  if (replaced == nullptr) {
    fs::copy(stored, copy, fs::copy_options::recursive);
  } else {
    Store(copy / replaced, FixtureBytes(stored / replaced));
  }
  replaced = name;
  Store(copy / replaced, input);
  Require(kitti::Import(copy / "drive", "/dev/null", [](double) {}).sweeps == 3, "none is lost");
}

/// The first byte chooses the clock.
void ParseSensorTable(std::string_view input) {
  const std::array<csv::Clock, 4> clocks{{{},
                                          {.scale = "gps", .unit = "ms"},
                                          {.scale = "gps-week", .gps_week = 2304},
                                          {.unit = "ns"}}};
  csv::Source source{.clock = clocks[TakeChoice(input, clocks.size())]};
  source.imu = source.wheel = Store("table", input);
  const bool of_wheels = input.find("speed") != std::string_view::npos;
  for (const csv::TimedRow& row : (of_wheels ? csv::ReadWheelSpeeds : csv::ReadImu)(source, {})) {
    Require(IsValidTime(ToUnixNanoseconds(row.time)), "every time is from 1970 to 2200");
  }
}

Seeds SensorTableSeeds() {
  const auto table = [](char clock, const char* header, const char* row, double first,
                        double step) {
    std::string text = clock + std::string(header);
    for (int index = 0; index < 4; ++index)
      text += fmt::format("{:f}{}", first + index * step, row);
    return text;
  };
  return {table(0, "time,ax,ay,az,gx,gy,gz\n", ",0.1,0,9.8,0,0,0.01\n", 1.7e9, 0.01),
          table(1, "", " 0 0 9.8 0 0 0\r\n", 1.4e12, 10),
          table(2, "Title\n\"time\";ax;ay;az;gx;gy;gz;note\n", ";0;0;9,8;0;0;0;x\n", 604799, 0.25),
          table(3, "time\tspeed\n", "\t1.5\n", 1.7e18, 1e7)};
}

void ParsePositions(std::string_view input) {
  for (const v1::GnssFix& fix : csv::ReadPositions(Store("positions", input), "")) {
    Require(IsValidTime(fix.time_ns()) && IsValid(fix.position()), "a fix has a time and a place");
  }
}

Seeds PositionSeeds() {
  const std::string quality = " 1 9 0.01 0.01 0.02 0.001 0.001 0.001 0.0 3.5";
  return {"% GPST latitude(deg) longitude(deg) height(m)\n2304 295200.0 48.1 11.2 520.5" + quality,
          "% UTC latitude(d'\") longitude(d'\")\n2024/03/06 10:00:00.0 48 06 0.5 -11 12 0.5 520.5" +
              quality,
          "% JST x-ecef(m) vx(m/s)\n2304 1.0 4000000.1 1000000.1 4850000.1" + quality +
              " 1.0 2.0 3.0 0.1 0.1 0.1\n"};
}

}  // namespace

std::vector<Target> TextTargets() {
  return {{"config", ParseConfig, ConfigSeeds},
          {"setting", ParseSetting, SettingSeeds},
          {"rig", ParseRig, RigSeeds},
          {"slice", ParseSlice, SliceSeeds},
          {"kitti", ParseKitti, KittiSeeds},
          {"sensor_table", ParseSensorTable, SensorTableSeeds},
          {"positions", ParsePositions, PositionSeeds}};
}

}  // namespace wayfix::fuzz
