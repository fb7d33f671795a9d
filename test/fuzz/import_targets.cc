// What other recorders write: bags, ROS messages, PCD files, poses, calibrations and NMEA.

#include <cmath>

#include "core/base/bytes.h"
#include "core/base/compression.h"
#include "core/base/file.h"
#include "core/formats/csv/position_reader.h"
#include "core/formats/import/calibration.h"
#include "core/formats/import/import.h"
#include "core/formats/import/pose_list.h"
#include "core/formats/pcd/pcd.h"
#include "core/formats/pcd/timing.h"
#include "core/formats/ros/bag_files.h"
#include "core/formats/ros/messages.h"
#include "core/geo/convert.h"
#include "core/log/mcap_format.h"
#include "test/core/formats/import/encoders.h"
#include "test/fuzz/target.h"

namespace wayfix::fuzz {
namespace {

void ImportAnyBag(std::string_view input) {
  importer::BagSource source;
  source.paths = {Store("bag", input)};
  source.world.origin = {48, 11, 500};
  Remarks remarks;
  const importer::Counts counts = importer::ImportBag(source, "/dev/null", [](double) {}, remarks);
  Require(counts.points >= counts.sweeps, "no sweep is empty");
}

Seeds Ros1BagSeeds() {
  const std::vector<test::BagMessage> messages = test::MessageEncoder().SmallRecording();
  return {test::EncodeRos1Bag(messages), test::EncodeUnfinishedRos1Bag(messages)};
}

std::string WrittenRos2Bag(void (*write)(const std::filesystem::path&,
                                         const std::vector<test::BagMessage>&)) {
  std::filesystem::remove(Scratch("seed"));
  write(Scratch("seed"), test::MessageEncoder{.is_cdr = true}.SmallRecording());
  return ReadFile(Scratch("seed"), ros::kMaxStoredBytes);
}

/// The second has no chunks and no footer, and so nothing under a checksum.
Seeds McapBagSeeds() {
  const std::string whole = WrittenRos2Bag(test::WriteMcapBag);
  std::string loose(mcap::kMagic);
  for (ByteReader records(std::string_view(whole).substr(loose.size()));;) {
    const std::string_view start = records.rest();
    const auto opcode = static_cast<mcap::Opcode>(records.Read<uint8_t>());
    const std::string_view content = records.Take(records.Read<uint64_t>());
    if (opcode == mcap::Opcode::kDataEnd) return {whole, loose};
    if (opcode == mcap::Opcode::kChunk) {
      loose += mcap::UnpackChunk(content);
    } else {
      loose += start.substr(0, mcap::kRecordPrefixBytes + content.size());
    }
  }
}

Seeds SqliteBagSeeds() {
  const std::string database = WrittenRos2Bag(test::WriteSqliteBag);
  return {database, ZstdCompress(database, 1)};
}

void ParseBagMetadata(std::string_view input) {
  Store("folder/a.db3", "");
  Remarks remarks;
  for (const auto& file : ros::ListBagFiles({Store("folder/metadata.yaml", input)}, remarks)) {
    Require(file.parent_path() == Scratch("folder"), "a bag's files are in its folder");
  }
}

Seeds BagMetadataSeeds() {
  return {"rosbag2_bagfile_information:\n  version: 5\n  relative_file_paths:\n    - a.db3\n"};
}

void DecodeSweep(const cloud::Points& points, Time stamp, const cloud::Options& options) {
  cloud::DialectLearner learner(options);
  learner.Add(points, stamp);
  learner.Add(points, stamp + std::chrono::milliseconds(100));
  Remarks remarks;
  const cloud::Dialect dialect = learner.Finish(remarks);
  Require(std::isfinite(static_cast<float>(dialect.intensity_full_scale)), "the scale is finite");
  cloud::StampOfPoints(points, dialect);
  const std::optional<cloud::SweepTimes> times = cloud::TimePoints(points, stamp, dialect);
  if (!times) return;
  for (const float offset_s : times->offset_s) {
    Require(std::abs(offset_s) <= 2 * cloud::kMaxSweepS, "each point is timed within its sweep");
  }
}

/// The first byte chooses the type and the serialization.
void ParseCloudMessage(std::string_view input) {
  const size_t choice = TakeChoice(input, 4);
  const ros::Topic topic{"/points",
                         choice < 2 ? "sensor_msgs/PointCloud2" : "livox_ros_driver/CustomMsg",
                         choice % 2 == 0 ? "ros1" : "cdr"};
  const ros::CloudMessage message = ros::ParseCloud({.topic = &topic, .bytes = input});
  DecodeSweep(cloud::ReadPoints(message.cloud, ""), message.header.stamp, {.stamp_at = "end"});
}

Seeds CloudMessageSeeds() {
  // An empty header and counts, then the length of the array and its one point.
  std::string livox = '\2' + std::string(32, '\0');
  AppendBytes<uint32_t>(livox, 1);
  livox += std::string(19, '\x40');
  return {
      '\0' + test::MessageEncoder().Cloud(test::kStartNs, test::SmallCloud(), 20).bytes,
      '\1' +
          test::MessageEncoder{.is_cdr = true}.Cloud(test::kStartNs, test::SmallCloud(), 32).bytes,
      livox};
}

void ParsePcdFile(std::string_view input) {
  const cloud::Points points = cloud::ReadPcd(Store("cloud.pcd", input), "");
  DecodeSweep(points, Time(), {.spin = "clockwise"});
  DecodeSweep(points, Time(), {});
}

void ParseMergedPcd(std::string_view input) {
  const std::filesystem::path path = Store("merged.pcd", input);
  cloud::ReadLargePcd(path, "", path.parent_path(), [](const cloud::Columns& part) {
    Require(part.intensity.size() == part.x_m.size(), "each point has an intensity");
  });
}

Seeds PcdFileSeeds() {
  return {test::EncodePcd(test::SmallCloud(), "ascii"),
          test::EncodePcd(test::SmallCloud(), "binary"),
          test::EncodePcd(test::SmallCloud(), "binary_compressed")};
}

void ParsePoseList(std::string_view input) {
  for (const importer::LocalPose& pose : importer::ReadPoseList(Store("poses", input)).poses) {
    Require(IsValidTime(ToUnixNanoseconds(pose.time)) && pose.position_m.allFinite() &&
                IsValid(ToProto(pose.rotation)),
            "a pose has a time, a place and a rotation");
  }
}

Seeds PoseListSeeds() {
  return {"1 1700000000.5 588348.9 4141240.2 -30 0 0 0.6 0.8 0.1 0.1 0.2\n",
          "# time x y z qx qy qz qw\n1700000000500;1,5;2;3;0;0;0;1\n", "1 0 0 4 0 1 0 5 0 0 1 6\n"};
}

void ParseTimeList(std::string_view input) {
  for (const Time time : importer::ReadTimeList(Store("times", input))) {
    Require(time >= Time(), "no time is before 1970");
  }
}

Seeds TimeListSeeds() { return {"0.0\n1.036e-01\n", "2011-09-26 13:02:25.964389445\n"}; }

void ParseCalibration(std::string_view input) {
  const importer::Calibration calibration =
      importer::ReadCalibration({Store("calibration", input)});
  Require(!calibration.T_imu_lidar || calibration.T_imu_lidar->linear().isUnitary(1e-6),
          "the LiDAR's mount is rigid");
}

Seeds CalibrationSeeds() {
  return {
      "transform:\n  translation: {x: 0, y: 1.4, z: 1.2}\n  rotation: {x: 0, y: 0, z: 0.6, w: "
      "0.8}\n",
      "vehicle: &a\n  parameters:\n    height: 1.9\nlist: [*a, 'b']\n",
      "leverarm: {primary: {offset: {x: 0, y: 1, z: 1}}}", "Tr: 1 0 0 4 0 1 0 5 0 0 1 6\n"};
}

void ParseNmeaFixes(std::string_view input) {
  Remarks remarks;
  for (const v1::GnssFix& fix :
       csv::ReadFixes({.path = Store("nmea", input), .date = "2023-11-14"}, remarks)) {
    Require(IsValidTime(fix.time_ns()) && IsValid(fix.position()), "a fix has a time and a place");
  }
}

/// The second has no checksums, so that mutations reach the fields.
Seeds NmeaFixSeeds() {
  Seeds seeds(2);
  for (const std::string body :
       {"GNGGA,235959.50,3330.0000,S,07015.0000,W,4,12,0.8,100.2,M,-30.5,M,1.0,0000",
        "GNRMC,235959.50,A,3330.0,S,07015.0,W,0.1,,141123,,,R",
        "GNGST,235959.50,1,,,,0.03,0.04,0.05", "GPZDA,000000.50,15,11,2023,,"}) {
    seeds[0] += test::NmeaLine(body);
    seeds[1] += "$" + body + "\n";
  }
  return seeds;
}

}  // namespace

std::vector<Target> ImportTargets() {
  return {{"ros1_bag", ImportAnyBag, Ros1BagSeeds},
          {"mcap_bag", ImportAnyBag, McapBagSeeds},
          {"sqlite_bag", ImportAnyBag, SqliteBagSeeds},
          {"bag_metadata", ParseBagMetadata, BagMetadataSeeds},
          {"cloud_message", ParseCloudMessage, CloudMessageSeeds},
          {"pcd", ParsePcdFile, PcdFileSeeds},
          {"merged_pcd", ParseMergedPcd, PcdFileSeeds},
          {"poses", ParsePoseList, PoseListSeeds},
          {"times", ParseTimeList, TimeListSeeds},
          {"calibration", ParseCalibration, CalibrationSeeds},
          {"nmea", ParseNmeaFixes, NmeaFixSeeds}};
}

}  // namespace wayfix::fuzz
