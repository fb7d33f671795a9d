#include <algorithm>

#include "core/base/compression.h"
#include "core/base/file.h"
#include "core/geo/grid.h"
#include "core/geo/rotation.h"
#include "core/log/log_writer.h"
#include "test/core/formats/import/encoders.h"
#include "test/core/formats/import/import_fixture.h"

namespace wayfix::test {
namespace {

constexpr Geodetic kBagOrigin{Radians(48), Radians(11), 500};

class ImportBag : public ImportFixture {
 protected:
  std::string Written() const {
    WriteFile(bag, EncodeRos1Bag(messages));
    return bag;
  }

  std::string Succeeds(const Words& options = {}) const {
    return Imported("bag", Written(), options);
  }

  ::testing::AssertionResult Fails(const std::string& cause, const Words& options = {}) const {
    return FailsWith(Import("bag", Written(), options), cause);
  }

  void Remove(const std::string& topic) {
    std::erase_if(messages, [&](const BagMessage& message) { return message.topic == topic; });
  }

  void ReplaceImu(int64_t stamp_offset_ns, const std::array<double, 3>& force_mps2) {
    for (BagMessage& message : messages) {
      if (message.topic != "/imu") continue;
      message.bytes = ros1.Imu(message.recorded_ns + stamp_offset_ns, force_mps2).bytes;
    }
  }

  /// Ten seconds along x, by poses of the antenna. By the fixes, x points 30 degrees left of east.
  void DriveWithFixes(double speed_mps, double pose_scale) {
    messages = {ros1.Transform(kStartNs, "base_link", "antenna", {0, 0, 0, 0, 0, 0, 1})};
    for (int step = 0; step < 50; ++step) {
      const int64_t time_ns = kStartNs + step * 200 * kMillisecondNs;
      const double along_m = 0.2 * step * speed_mps;
      const double stray_m = step == 20 ? 40 : 0;
      const v1::Geodetic fix =
          ToProto(Displace(kBagOrigin, {along_m * std::sqrt(0.75), along_m / 2 + stray_m, 0}));
      messages.push_back(
          ros1.Fix(time_ns, fix.latitude_deg(), fix.longitude_deg(), fix.height_m(), 0.02));
      messages.push_back(
          ros1.Odometry(time_ns, "antenna", {7 + pose_scale * along_m, -3, 1, 0, 0, 0, 1}));
    }
  }

  MessageEncoder ros1;
  std::vector<BagMessage> messages = ros1.SmallRecording();
  std::string bag = folder / "drive.bag";
  Words origin{"--origin", "48,11,500"};
};

double HeadingDeg(const v1::ReferencePose& pose) {
  return Degrees(ToAttitude(FromProto(pose.q_enu_body())).heading_rad);
}

TEST_F(ImportBag, TurnsForwardLeftUpIntoTheBodyFrame) {
  EXPECT_THAT(Succeeds(origin),
              HasSubstr("3 sweeps of 9 points, 3 IMU samples, 3 GNSS fixes, 3 reference poses"));
  EXPECT_TRUE(IsAt(Rig().t_body_lidar().translation_m(), {-0.25, 0.5, 1.5}));
  EXPECT_NEAR((FromProto(Rig().t_body_lidar().rotation()) * Eigen::Vector3d::UnitX()).y(), 1, 1e-9);
  EXPECT_TRUE(IsAt(Rig().antenna_position_m(), {0, -1, 1.5}));
  const v1::Imu imu = Frames({v1::Frame::kImu}).at(0).imu();
  EXPECT_TRUE(IsAt(imu.specific_force_mps2(), {-0.25, 0.5, 9.8}));
  EXPECT_TRUE(IsAt(imu.angular_rate_radps(), {-0.02, 0.01, 0.03}));
  EXPECT_EQ(Frames({v1::Frame::kGnssFix}).at(0).gnss_fix().quality(), v1::GnssFix::RTK_FIXED);

  const v1::ReferencePose pose = Poses().at(1);
  EXPECT_TRUE(IsAt(ToProto(EnuOffset(kBagOrigin, FromProto(pose.position()))), {1.5, 0, 0.5}));
  EXPECT_NEAR(HeadingDeg(pose), 90, 1e-3);
  EXPECT_TRUE(IsAt(pose.velocity_enu_mps(), {5, 0, 0}, 1e-4));
}

TEST_F(ImportBag, LetsNoSweepArriveBeforeItsLastPoint) {
  Succeeds();
  EXPECT_NEAR(FirstSweep().time_ns() - kStartNs, 50 * kMillisecondNs, 10);
  EXPECT_NEAR(FirstSweep().arrival_time_ns() - kStartNs, 100 * kMillisecondNs, 10);
  EXPECT_TRUE(std::ranges::is_sorted(Frames(), {}, ArrivalTimeNs));
}

TEST_F(ImportBag, GivesTheSameLogFromEveryContainer) {
  const auto content = [&](const std::string& path) {
    Imported("bag", path, origin);
    Words parts{Rig().DebugString(), Poses().back().DebugString()};
    for (const v1::Frame& frame : Frames()) parts.push_back(frame.DebugString());
    std::ranges::sort(parts);
    return parts;
  };
  const Words expected = content(Written());
  std::vector<BagMessage> cdr = MessageEncoder{.is_cdr = true}.SmallRecording();
  WriteMcapBag(folder / "a.mcap", cdr);
  EXPECT_EQ(content(folder / "a.mcap"), expected);
  std::ranges::reverse(cdr);
  WriteSqliteBag(folder / "100% ?.db3", cdr);
  EXPECT_EQ(content(folder / "100% ?.db3"), expected);

  // Split in two, of which one is compressed whole and the other message by message.
  std::filesystem::create_directory(folder / "split");
  std::vector<BagMessage> second(cdr.begin() + 5, cdr.end());
  for (BagMessage& message : second) message.bytes = ZstdCompress(message.bytes, 1);
  WriteSqliteBag(folder / "split/b.db3", second);
  WriteSqliteBag(folder / "first.db3", {cdr.begin(), cdr.begin() + 5});
  WriteFile(folder / "split/a.db3.zstd", ZstdCompress(ContentOf(folder / "first.db3"), 1));
  EXPECT_EQ(content(folder / "split"), expected);
  WriteFile(folder / "split/metadata.yaml",
            "rosbag2_bagfile_information:\n  relative_file_paths: [old/a.db3.zstd, old/b.db3]\n");
  EXPECT_EQ(content(folder / "split"), expected);
  std::filesystem::remove(folder / "split/b.db3");
  EXPECT_TRUE(FailsWith(Import("bag", folder / "split"), "b.db3: is missing"));
}

TEST_F(ImportBag, ReadsWhatAKilledRecorderLeft) {
  const std::string unfinished = EncodeUnfinishedRos1Bag(messages);
  WriteFile(bag, unfinished.substr(0, unfinished.size() - 10));
  EXPECT_THAT(Imported("bag", bag),
              ::testing::AllOf(HasSubstr("is cut short"),
                               HasSubstr("2 sweeps of 6 points, 3 IMU samples")));
  const std::string whole = EncodeRos1Bag(messages);
  WriteFile(bag, whole.substr(0, whole.size() - 10));
  EXPECT_THAT(Imported("bag", bag), HasSubstr("3 sweeps of 9 points, 3 IMU samples"));
}

TEST_F(ImportBag, KeepsAnOlderLogAndItsInputWhenItFails) {
  WriteFile(log, "older");
  // The fault comes after the messages that are looked at before the log is begun.
  for (int step = 0; step < 30; ++step) {
    messages.push_back(ros1.Fix(kStartNs + (300 + step) * kMillisecondNs, 48, 11, 500, 1));
  }
  messages.back().bytes.resize(30);
  EXPECT_TRUE(Fails("drive.bag: the message on /fix at 1700000000.329 s: it is cut short"));
  EXPECT_TRUE(FailsWith(Import("bag", log), "is no ROS 1 bag, MCAP file or SQLite database"));
  EXPECT_TRUE(FailsWith(RunWayfix({"import", "bag", bag, "-o", bag}), "would be overwritten"));
  EXPECT_EQ(ContentOf(log), "older");
  EXPECT_THAT(EntriesOf(folder.path()), ::testing::ElementsAre("drive.bag", "log.mcap"));
}

TEST_F(ImportBag, ListsTheTopicsWhereThereIsAChoice) {
  messages.push_back(ros1.Imu(kStartNs, {0, 0, 9.8}));
  messages.back().topic = "/imu/raw";
  EXPECT_TRUE(Fails("--imu-topic among /imu (3 messages), /imu/raw (1 messages)"));
  EXPECT_TRUE(Fails("has no topic /points of Imu", {"--imu-topic", "/points"}));
  EXPECT_THAT(Succeeds({"--imu-topic", "imu/raw", "--fix-topic", "none"}),
              HasSubstr("1 IMU samples, 0 GNSS fixes"));
  EXPECT_THAT(OutputOf({"import", "bag", bag, "--list"}),
              ::testing::ContainsRegex("/imu/raw +1  sensor_msgs/Imu\n"));
  messages = {{"/packets", "velodyne_msgs/VelodyneScan", kStartNs, ""}};
  EXPECT_TRUE(Fails("raw packets"));
}

TEST_F(ImportBag, TakesTheRigFromStaticTransformsOrFromTheUser) {
  Remove("/tf_static");
  EXPECT_TRUE(Fails("give it as --transform imu,lidar,"));
  EXPECT_THAT(Succeeds({"--transform", "/imu,lidar,1,2,3,0,0,0,1"}), HasSubstr("give --lever-arm"));
  EXPECT_TRUE(IsAt(Rig().t_body_lidar().translation_m(), {-2, 1, 3}));

  EXPECT_THAT(Succeeds({"--lidar-frame", "imu"}), HasSubstr("taken to be at one place"));

  // As ROS 1's tf repeats them. The link holds at first, and then moves.
  for (const int64_t seconds : {0, 1, 6, 7}) {
    const double height_m = seconds < 7 ? 1 : 2;
    EXPECT_EQ(Import("bag", Written()).status, seconds < 6 ? 1 : 0);
    messages.push_back(ros1.Transform(kStartNs + seconds * 1000 * kMillisecondNs, "imu", "lidar",
                                      {0, 0, height_m, 0, 0, 0, 1}));
    messages.back().topic = "/tf";
  }
  EXPECT_TRUE(Fails("no static transform links 'imu' to 'lidar'"));
}

TEST_F(ImportBag, AGivenTransformReplacesTheChildsParentWhateverTheFramesAreCalled) {
  for (const std::string between : {"a_mount", "z_mount"}) {
    Remove("/tf_static");
    for (const auto& [parent, child] : std::vector<std::pair<std::string, std::string>>{
             {"base_link", between}, {between, "imu"}, {"imu", "lidar"}}) {
      messages.push_back(ros1.Transform(kStartNs, parent, child, {0, 0, 0.25, 0, 0, 0, 1}));
    }
    Succeeds({"--transform", "base_link,lidar,0,0,2,0,0,0,1"});
    EXPECT_TRUE(IsAt(Rig().t_body_lidar().translation_m(), {0, 0, 1.5}));

    // A calibration between two of the base's children must not turn the IMU on the vehicle.
    messages.push_back(ros1.Transform(kStartNs, "base_link", between + "2", {0, 0, 1, 0, 0, 0, 1}));
    Succeeds(
        {"--lidar-frame", between + "2", "--transform", "imu," + between + "2,0,0,1,0,0,0.6,0.8"});
    EXPECT_TRUE(
        IsAt(Frames({v1::Frame::kImu}).at(0).imu().specific_force_mps2(), {-0.25, 0.5, 9.8}));
  }
  messages.push_back(ros1.Transform(kStartNs, "imu", "lidar", {0, 0, 3, 0, 0, 0, 1}));
  EXPECT_TRUE(Fails("several different ones between imu and lidar"));
}

TEST_F(ImportBag, TakesAStatedInstantOfTheStampOverThePointsTimes) {
  Succeeds({"--stamp-at", "end"});
  EXPECT_NEAR(FirstSweep().time_ns() - kStartNs, -50 * kMillisecondNs, 10);
  EXPECT_TRUE(Fails("does not apply", {"--stamp-at", "end", "--point-times", "none"}));
}

TEST_F(ImportBag, PassesOverTheOriginalOfAReindexedBag) {
  std::filesystem::copy(Written(), folder / "drive.orig.bag");
  EXPECT_THAT(Imported("bag", folder.path()), HasSubstr("3 sweeps"));
}

TEST_F(ImportBag, TurnsAnImuThatIsMountedUpsideDown) {
  ReplaceImu(0, {0.5, -0.25, -9.8});
  EXPECT_TRUE(Fails("leans by"));
  Succeeds({"--transform", "base_link,imu,1,0,0.5,1,0,0,0"});
  EXPECT_TRUE(IsAt(Frames({v1::Frame::kImu}).at(0).imu().specific_force_mps2(), {-0.25, 0.5, 9.8}));
  EXPECT_TRUE(IsAt(Rig().t_body_lidar().translation_m(), {-0.25, 0.5, 1.5}));

  ReplaceImu(0, {0, 0, 1});
  EXPECT_TRUE(Fails("--accel-unit"));
  Succeeds({"--accel-unit", "g"});
  EXPECT_TRUE(IsAt(Frames({v1::Frame::kImu}).at(0).imu().specific_force_mps2(), {0, 0, 9.80665}));
}

TEST_F(ImportBag, NamesASensorOnAnotherClock) {
  ReplaceImu(18'000 * kMillisecondNs, {0, 0, 9.8});
  EXPECT_TRUE(Fails("--time-offset imu=SECONDS (about -18.0)"));
  for (const Words& remedy : {Words{"--time-offset", "imu=-18"}, Words{"--restamp", "imu"}}) {
    Succeeds(remedy);
    EXPECT_EQ(Frames({v1::Frame::kImu}).at(0).imu().time_ns(), kStartNs);
  }
}

TEST_F(ImportBag, KeepsToTheStampsOfABagThatWasRecordedAgain) {
  for (BagMessage& message : messages) message.recorded_ns += 86'400'000 * kMillisecondNs;
  EXPECT_THAT(Succeeds(), HasSubstr("86400.000 s ahead"));
  EXPECT_EQ(Frames({v1::Frame::kImu}).at(0).imu().arrival_time_ns(), kStartNs);
}

TEST_F(ImportBag, BelievesNoFixWithoutAPositionOrAnAccuracy) {
  messages = {ros1.Fix(kStartNs, 48, 11, 500, 1, /*status=*/-1),
              ros1.Fix(kStartNs + 1, 48, 11, 500, 0)};
  EXPECT_THAT(Succeeds(), ::testing::AllOf(HasSubstr("1 GNSS fixes"), HasSubstr("--fix-sigma")));
  EXPECT_EQ(Frames().at(0).gnss_fix().covariance_enu_m2(0), 25);
  Succeeds({"--fix-sigma", "0.5"});
  EXPECT_EQ(Frames().at(0).gnss_fix().covariance_enu_m2(0), 0.25);
  messages.pop_back();
  EXPECT_TRUE(Fails("never has a fix"));
}

TEST_F(ImportBag, NeverGuessesWhereThePosesAre) {
  EXPECT_THAT(Succeeds(),
              ::testing::AllOf(HasSubstr("0 reference poses"), HasSubstr("--utm-zone")));
  EXPECT_TRUE(Fails("nothing says where on earth", {"--pose-topic", "/odometry"}));
  EXPECT_TRUE(Fails("is in no UTM zone", {"--utm-zone", "32N"}));
  EXPECT_TRUE(Fails("write 10south or 10north", {"--utm-zone", "10S"}));
  EXPECT_THAT(Succeeds({"--origin", "48.001,11,500"}), HasSubstr("beside the fixes"));
  EXPECT_EQ(Import("bag", bag, {"--utm-zone", "32N", "--align-to-fixes"}).status, 2);
}

TEST_F(ImportBag, TurnsPosesInAGridFromGridNorthToTrueNorth) {
  const GridPlace place = Grid(32, true).Project(kBagOrigin);
  const std::string offset = fmt::format("{},{},500", place.position_m.x(), place.position_m.y());
  const auto expect_heading = [&](const Words& options, double heading_deg) {
    Succeeds(options);
    EXPECT_LT(EnuOffset(kBagOrigin, FromProto(Poses().at(0).position())).norm(), 1.2);
    EXPECT_NEAR(HeadingDeg(Poses().at(0)), heading_deg, 0.01);
  };
  // Two degrees east of the meridian, grid north is 2 sin(48) degrees east of true north.
  expect_heading({"--utm-zone", "32north", "--grid-offset", offset}, 91.487);
  expect_heading({"--utm-zone", "32north", "--grid-offset", offset, "--true-north"}, 90);
  expect_heading(
      {"--mgrs", "32UPU", "--grid-offset",
       fmt::format("{},{},500", place.position_m.x() - 6e5, place.position_m.y() - 53e5)},
      91.487);
}

TEST_F(ImportBag, AlignsPosesToTheFixesOnlyWhereThatIsSound) {
  DriveWithFixes(/*speed_mps=*/10, /*pose_scale=*/1);
  Succeeds({"--align-to-fixes"});
  EXPECT_LT(EnuOffset(kBagOrigin, FromProto(Poses().at(0).position())).norm(), 0.002);
  EXPECT_NEAR(HeadingDeg(Poses().at(0)), 60, 0.002);
  DriveWithFixes(10, 1.3);
  EXPECT_TRUE(Fails("do not have the shape of the fixes", {"--align-to-fixes"}));
  DriveWithFixes(0.01, 1);
  EXPECT_TRUE(Fails("degrees in doubt", {"--align-to-fixes"}));
}

TEST_F(ImportBag, GivesEachLidarItsOwnMountScaleAndClock) {
  std::vector<CloudColumn> columns = SmallCloud();
  columns[3].values = {0.1, 0.5, 0.9};
  messages.push_back(ros1.Transform(kStartNs, "imu", "rear", {-2, 0, 1, 0, 0, 0, 1}));
  messages.push_back(ros1.Cloud(kStartNs + 200 * kMillisecondNs, columns, 20, "rear"));
  messages.back().topic = "/rear";
  EXPECT_TRUE(Fails("or several by giving it once for each LiDAR"));
  EXPECT_TRUE(Fails("/rear is named twice", {"--lidar-topic=/rear", "--lidar-topic=rear"}));
  EXPECT_TRUE(Fails("/rear, which is not imported", {"--lidar-topic=/points", "--restamp=/rear"}));
  EXPECT_TRUE(Fails("one --lidar-frame for each",
                    {"--lidar-topic=/points", "--lidar-topic=/rear", "--lidar-frame=rear"}));

  Succeeds({"--lidar-topic=/points", "--lidar-topic=/rear", "--time-offset=/rear=0.02",
            "--time-offset=lidar=0.01"});
  const v1::Lidar rear = Rig().more_lidars().at(0);
  EXPECT_EQ(rear.name(), "/rear");
  EXPECT_TRUE(IsAt(rear.t_body_lidar().translation_m(), {0, -2, 1}));
  EXPECT_EQ(rear.intensity_full_scale(), 1);
  EXPECT_EQ(Rig().intensity_full_scale(), 255);
  EXPECT_NEAR(FirstSweep().time_ns() - kStartNs, 60 * kMillisecondNs, 10);
  const v1::Sweep last = Frames({v1::Frame::kSweep}).at(3).sweep();
  EXPECT_EQ(last.lidar(), 1);
  EXPECT_NEAR(last.time_ns() - kStartNs, 280 * kMillisecondNs, 10);
}

TEST_F(ImportBag, ReadsWheelSpeedsOfEachTypeFromBothGenerations) {
  for (const MessageEncoder encoder : {ros1, MessageEncoder{.is_cdr = true}}) {
    for (const char* type :
         {"nav_msgs/Odometry", "geometry_msgs/TwistStamped",
          "geometry_msgs/TwistWithCovarianceStamped", "autoware_vehicle_msgs/VelocityReport"}) {
      messages = encoder.SmallRecording();
      messages.push_back(encoder.Speed(kStartNs + 200 * kMillisecondNs, type, -2.5));
      WriteMcapBag(folder / "a.mcap", messages);
      Imported("bag", encoder.is_cdr ? std::string(folder / "a.mcap") : Written(),
               {"--wheel-topic=/wheels", "--time-offset=wheel=0.01"});
      const v1::WheelSpeed wheel = Frames({v1::Frame::kWheelSpeed}).at(0).wheel_speed();
      EXPECT_EQ(wheel.speed_mps(), -2.5) << type;
      EXPECT_EQ(wheel.time_ns(), kStartNs + 210 * kMillisecondNs);
      EXPECT_TRUE(IsAt(Rig().wheel_position_m(), {0, -1, -0.5}));
    }
  }
}

TEST_F(ImportBag, TellsOfWheelSpeedsThatAreUnusedOrOdd) {
  EXPECT_THAT(Succeeds(), ::testing::Not(HasSubstr("--wheel-topic")));
  EXPECT_THAT(Succeeds({"--wheel-topic=/odometry", "--local"}),
              ::testing::AllOf(HasSubstr("all its speeds are zero"),
                               HasSubstr("3 reference poses, 3 wheel speeds")));
  messages.push_back(
      ros1.Speed(kStartNs + 200 * kMillisecondNs, "geometry_msgs/TwistStamped", 3, 4));
  EXPECT_THAT(Succeeds(), HasSubstr("if /wheels (1 messages) has them"));
  EXPECT_THAT(Succeeds({"--wheel-topic=/wheels", "--imu-topic=none", "--wheel-position=0,1,0"}),
              HasSubstr("in the world's axes"));
  EXPECT_TRUE(IsAt(Rig().wheel_position_m(), {0, 1, 0}));
  EXPECT_EQ(Rig().imu().grade(), v1::ImuModel::ABSENT);
}

TEST_F(ImportBag, StatesTheLineOfTwoAntennas) {
  Succeeds({"--antenna-heading=-90"});
  EXPECT_EQ(Rig().antenna_heading_deg(), -90);
}

}  // namespace
}  // namespace wayfix::test
