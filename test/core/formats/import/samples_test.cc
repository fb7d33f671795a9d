// Files as real drivers, recorders and receivers wrote them. The counts are those that Python's
// rosbags and mcap, grep and the files' own headers give.

#include <algorithm>

#include "core/base/file.h"
#include "core/formats/csv/position_reader.h"
#include "core/formats/pcd/timing.h"
#include "core/formats/ros/messages.h"
#include "test/core/formats/import/import_fixture.h"
#include "test/support/errors.h"

namespace wayfix::test {
namespace {

struct Sample {
  std::string kind;
  std::string path;
  /// Why it is refused with no options. Empty if it is not.
  std::string refusal;
  /// With which it imports, and what that prints. Empty if it never does.
  Words options;
  std::string result;
};

std::vector<Sample> Samples() {
  const Words rate{"--rate", "10"};
  const std::string untimed = "nothing tells when";
  return {{"bag", "formats/ros/embag/test.bag", "", {}, "5 sweeps of 180822 points"},
          {"bag",
           "formats/ros/robot_localization/test1.bag",
           "leans by 90 degrees",
           {"--axes", "forward,up,right"},
           "11865 IMU samples, 989 GNSS fixes"},
          {"bag",
           "formats/ros/pointcloudset/test.mcap",
           "different clocks",
           {"--restamp", "imu,lidar"},
           "2 sweeps of 91525 points, 17 IMU samples"},
          {"bag", "formats/ros/cloudini/dds_message.bin", "one bare ROS 2 message"},
          {"pcd", "formats/pcd/apollo_record_msg_ascii.pcd", "", {}, "1 sweeps of 49556 points"},
          {"pcd", "formats/pcd/nebula_vlp16_binary.pcd", untimed, rate, "1 sweeps of 14831 points"},
          {"pcd", "formats/pcd/pcl_lamppost_ascii.pcd", untimed, rate, "1 sweeps of 1771 points"},
          {"pcd", "formats/pcd/pcl_room_scan1_compressed.pcd", untimed, rate,
           "1 sweeps of 112586 points"},
          {"pcd",
           "apollo/pcds",
           "do not say where on earth",
           {"--utm-zone", "10north"},
           "2 sweeps of 198610 points, 0 IMU samples, 0 GNSS fixes, 2 reference poses"}};
}

using RealSamples = ImportFixture;

TEST_F(RealSamples, EachBagAndCloudImportsOrIsRefusedByName) {
  for (const Sample& sample : Samples()) {
    SCOPED_TRACE(sample.path);
    const std::string path = Recording(sample.path);
    WAYFIX_NEED_RECORDING(path);
    if (!sample.refusal.empty()) {
      EXPECT_TRUE(FailsWith(Import(sample.kind, path), sample.refusal));
    }
    if (!sample.result.empty()) {
      EXPECT_THAT(Imported(sample.kind, path, sample.options), HasSubstr(sample.result));
    }
  }
  for (const char* kind : {"formats/ros", "formats/pcd"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(Recording(kind))) {
      const std::string path = entry.path().lexically_relative(Recording(""));
      if (!entry.is_regular_file() || entry.path().stem() == "LICENSE") continue;
      EXPECT_EQ(std::ranges::count(Samples(), path, &Sample::path), 1) << path << " is not tried";
    }
  }
}

TEST_F(RealSamples, TheBareMessageIsASweepOnceItsTypeIsKnown) {
  const std::filesystem::path path = Recording("formats/ros/cloudini/dds_message.bin");
  WAYFIX_NEED_RECORDING(path);
  const std::string bytes = ContentOf(path);
  const ros::Topic topic{"/points", "sensor_msgs/PointCloud2", "cdr"};
  const ros::CloudMessage message = ros::ParseCloud({.topic = &topic, .bytes = bytes});
  const cloud::Points points = cloud::ReadPoints(message.cloud, "");
  EXPECT_EQ(points.x_m.size() + points.without_return, 64000);

  cloud::DialectLearner learner({});
  learner.Add(points, message.header.stamp);
  Remarks remarks;
  const auto times = cloud::TimePoints(points, message.header.stamp, learner.Finish(remarks));
  EXPECT_NEAR(ToSeconds(times.value().end - message.header.stamp), 0.0498, 1e-3);
}

TEST_F(RealSamples, ApollosSweepsMakeAMapThatEachOfThemFits) {
  const std::filesystem::path apollo = Recording("apollo");
  WAYFIX_NEED_RECORDING(apollo);
  Imported("pcd", apollo / "pcds", {"--utm-zone", "10north", "--calibration", apollo / "params"});
  EXPECT_NEAR(Rig().body_height_m(), 1.91 - 1.24965, 1e-9);
  EXPECT_TRUE(IsAt(Rig().antenna_position_m(), {0, 1.10866, 1.14165}));
  // The car drives forward, so the poses, the extrinsics and the axes agree.
  const v1::ReferencePose pose = Poses().front();
  const Eigen::Vector3d velocity_mps =
      FromProto(pose.q_enu_body()).conjugate() * FromProto(pose.velocity_enu_mps());
  EXPECT_TRUE(IsAt(ToProto(velocity_mps), {0, 8, 0}, 0.8));

  OutputOf({"map", "build", log, "-o", folder / "map", "--sweeps", "0:1"});
  const std::string score =
      OutputOf({"bench", log, "--map", folder / "map", "--sweeps", "1:", "--json"});
  EXPECT_LT(JsonNumber(score, "horizontal_rms_m"), 0.15);
}

TEST_F(RealSamples, KittisRecordsAt100HzComeOutInOrderAndCarryTheReferenceAlong) {
  const std::filesystem::path drive = Recording("formats/kitti-100hz");
  WAYFIX_NEED_RECORDING(drive);
  EXPECT_THAT(Imported("kitti", drive),
              ::testing::AllOf(HasSubstr("11025 IMU samples"),
                               HasSubstr("left out 30 OXTS records"), HasSubstr("3 gaps")));
  const std::vector<v1::Frame> samples = Frames({v1::Frame::kImu});
  const auto is_crowded = [](const v1::Frame& first, const v1::Frame& second) {
    return second.imu().time_ns() - first.imu().time_ns() < 9 * kMillisecondNs;
  };
  EXPECT_TRUE(std::ranges::adjacent_find(samples, is_crowded) == samples.end());
  EXPECT_NEAR(Frames({v1::Frame::kGnssFix}).size(), 1105, 5) << "ten a second";

  OutputOf({"localize", log, "-o", folder / "run", "--start", "reference"});
  const std::string score = OutputOf({"eval", folder / "run", "--reference", log, "--json"});
  EXPECT_EQ(JsonNumber(score, "rows"), 11025);
  // These fixes state an accuracy of up to 5 m, so the run is held to its own bound.
  EXPECT_EQ(JsonNumber(score, "share_inside_bound"), 1);
}

TEST_F(RealSamples, EachReceiversFileGivesItsNmeaFixesOrIsRefusedByName) {
  struct ReceiverFile {
    std::string path;
    size_t fixes;
    double latitude_deg;
    int64_t first_unix_s;
  };
  for (const ReceiverFile& file : std::vector<ReceiverFile>{
           {"formats/ubx/COM18_240925.ubx", 196, 22.307312, 1727249101},
           {"formats/ubx/f9p-rover-20190416-1617.ubx.gz", 5390, 28.734183, 1555431450},
           {"formats/ubx/rxm_sfrbx_glo.ubx", 9, 37.394885, 1574804312},
           {"formats/rtklib/ubx_20080526.ubx", 242, 35.872908, 1211781551}}) {
    SCOPED_TRACE(file.path);
    WAYFIX_NEED_RECORDING(Recording(file.path));
    Remarks remarks;
    const std::vector<v1::GnssFix> fixes = csv::ReadFixes({.path = Recording(file.path)}, remarks);
    EXPECT_EQ(fixes.size(), file.fixes);
    EXPECT_NEAR(fixes.front().position().latitude_deg(), file.latitude_deg, 1e-6);
    EXPECT_EQ(fixes.front().time_ns() / (1000 * kMillisecondNs), file.first_unix_s);
  }
  for (const char* raw : {"formats/ubx/F9T-L2-5min.ubx.gz", "formats/novatel/oem719.bin",
                          "formats/rtklib/oemv_200911218.gps"}) {
    Remarks remarks;
    EXPECT_THAT(ErrorOf([&] { csv::ReadFixes({.path = Recording(raw)}, remarks); }),
                HasSubstr("nor holds NMEA sentences"));
  }
}

}  // namespace
}  // namespace wayfix::test
