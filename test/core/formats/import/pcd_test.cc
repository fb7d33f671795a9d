#include "core/base/file.h"
#include "core/geo/rotation.h"
#include "test/core/formats/import/encoders.h"
#include "test/core/formats/import/import_fixture.h"

namespace wayfix::test {
namespace {

constexpr std::string_view kExtrinsicsYaml =
    "transform:\n  translation:\n    x: 0.25\n    y: 1.5\n    z: 1.25\n"
    "  rotation:\n    x: 0\n    y: 0\n    z: 0.70710678\n    w: 0.70710678\n";

/// The LiDAR drives north at 10 m/s, along its x axis.
constexpr std::string_view kTumPoses =
    "1700000000.0 0 0 2 0 0 0.70710678 0.70710678\n1700000000.1 0 1 2 0 0 0.70710678 0.70710678\n";

class ImportPcd : public ImportFixture {
 protected:
  ImportPcd() {
    std::filesystem::create_directory(sweeps);
    WriteFile(sweeps + "/9.pcd", EncodePcd(SmallCloud(), "binary"));
    std::vector<CloudColumn> later = SmallCloud();
    later[0].values[0] = 9;
    WriteFile(sweeps + "/10.pcd", EncodePcd(later, "binary_compressed"));
  }

  std::string File(const std::string& name, std::string_view text) const {
    WriteFile(folder / name, text);
    return folder / name;
  }

  Words With(std::string_view poses, Words options) const {
    options.insert(options.end(), {"--poses", File("poses.txt", poses), "--origin", "48,11,500"});
    return options;
  }

  /// Both sweeps see their first point at the same place, 10 m north of the origin and 0.5 m up.
  void ExpectTheDrive(std::string_view poses, const Words& options = {}) const {
    SCOPED_TRACE(poses);
    Imported("pcd", sweeps, With(poses, options));
    const Eigen::Isometry3d T_body_lidar = FromProto(Rig().t_body_lidar());
    const std::vector<v1::Frame> frames = Frames({v1::Frame::kSweep});
    ASSERT_EQ(frames.size(), 2);
    for (size_t i = 0; i < 2; ++i) {
      const v1::Sweep& sweep = frames[i].sweep();
      const Pose pose = FromProto(Poses().at(i)).pose;
      const Eigen::Vector3d point_m(sweep.x_m(0), sweep.y_m(0), sweep.z_m(0));
      const Eigen::Vector3d seen_m = EnuOffset({Radians(48), Radians(11), 500}, pose.position) +
                                     pose.q_enu_body * (T_body_lidar * point_m);
      EXPECT_TRUE(IsAt(ToProto(seen_m), {0, 10, 0.5}, 1e-4));
      EXPECT_NEAR(ToAttitude(pose.q_enu_body).heading_rad, 0, 1e-5);
      EXPECT_EQ(Poses()[i].time_ns(), kStartNs + static_cast<int64_t>(i) * 100 * kMillisecondNs);
    }
  }

  std::string sweeps = folder / "sweeps";
};

TEST_F(ImportPcd, TellsUnpaddedNanosecondsFromShortFractions) {
  for (const auto& [names, last_ms] : std::vector<std::pair<Words, int64_t>>{
           {{"0.811000000", "0.911000000", "1.11000000", "1.111000000", "1.211000000"}, 1211},
           {{"0.700000000", "0.8", "0.900000000", "1.000000000", "1.1"}, 1100}}) {
    std::filesystem::remove_all(sweeps);
    std::filesystem::create_directory(sweeps);
    for (const std::string& name : names) {
      WriteFile(fmt::format("{}/170000000{}.pcd", sweeps, name), EncodePcd(SmallCloud(), "binary"));
    }
    Imported("pcd", sweeps, {"--point-times", "none"});
    const std::vector<v1::Frame> frames = Frames();
    for (int64_t back = 0; back < 5; ++back) {
      EXPECT_NEAR(frames.at(4 - back).sweep().time_ns() - kStartNs,
                  (last_ms - 100 * back) * kMillisecondNs, 10);
    }
  }
}

TEST_F(ImportPcd, ReadsEachFormatOfPoses) {
  ExpectTheDrive(kTumPoses);
  EXPECT_EQ(FirstSweep().time_offset_s_size(), 3);
  ExpectTheDrive(
      "9 1700000000.0 0 0 2 0 0 0.70710678 0.70710678 0.02 0.03 0.1\n"
      "10 1700000000.1 0 1 2 0 0 0.70710678 0.70710678 0.02 0.03 0.1\n");
  EXPECT_EQ(FirstSweep().time_offset_s_size(), 0) << "Apollo's sweeps are de-skewed already";
  EXPECT_EQ(Poses().at(0).position_sigma_m(), 0.03);

  const std::string matrices = "0 -1 0 0 1 0 0 0 0 0 1 2\n0 -1 0 0 1 0 0 1 0 0 1 2\n";
  for (const char* times : {"1700000000\n1700000000,1\n", "Time\n1700000000000\n1700000000100\n",
                            "2023-11-14 22:13:20\n2023-11-14 22:13:20.1\n"}) {
    ExpectTheDrive(matrices, {"--times", File("times.txt", times)});
  }
  ExpectTheDrive(matrices, {"--rate", "10", "--time-offset", "1700000000"});
  ExpectTheDrive(matrices,
                 {"--times", File("times.txt", "1384035218\n1384035218.1"), "--clock", "gps"});
  EXPECT_TRUE(FailsWith(Import("pcd", sweeps, With(matrices, {})), "give --times or --rate"));
}

TEST_F(ImportPcd, ReadsPosesAsSpreadsheetsSaveThem) {
  ExpectTheDrive(AsUtf16(std::string(kTumPoses)));
  ExpectTheDrive(
      "\xEF\xBB\xBF"
      "Drive 7\r\nTime;X;Y;Z;QX;QY;QZ;QW\r\n1700000000,0;0;0;2;0;0;0,70710678;0,70710678\r\n;;;\r\n"
      "\"1700000000.1\",0,1,2,0,0,0.70710678,0.70710678\r\n");
  ExpectTheDrive(
      "qw,qx,qy,qz,note,timestamp,tx,ty,tz\n0.70710678,0,0,0.70710678,,1700000000.0,0,0,2\n"
      "0.70710678,0,0,0.70710678,light rain,1700000000.1,0,1,2\n");
}

TEST_F(ImportPcd, TakesTimesFromTheFilesNames) {
  std::filesystem::rename(sweeps + "/9.pcd", sweeps + "/scan_1700000000_000000000.pcd");
  std::filesystem::rename(sweeps + "/10.pcd", sweeps + "/1700000000.100000.PCD");
  ExpectTheDrive(std::string(kTumPoses) + "1700000000.2 0 2 2 0 0 0.70710678 0.70710678\n");
  EXPECT_NEAR(FirstSweep().time_ns() - kStartNs, 50 * kMillisecondNs, 10);
}

TEST_F(ImportPcd, MakesTheRigFromApollosCalibration) {
  ExpectTheDrive(
      kTumPoses,
      {"--calibration", File("lidar.yaml", kExtrinsicsYaml),
       File("height.yaml", AsUtf16("Car 7\r\nVehicle:\r\n  Parameters:\r\n    HEIGHT: 1,75\r\n")),
       File("arm.yaml", "leverarm: {primary: {offset: {x: 0, y: 1.1, z: 1.2}}}")});
  EXPECT_TRUE(IsAt(Rig().t_body_lidar().translation_m(), {0.25, 1.5, 1.25}));
  EXPECT_TRUE(IsAt(Rig().antenna_position_m(), {0, 1.1, 1.2}));
  EXPECT_EQ(Rig().body_height_m(), 0.5);
  ExpectTheDrive("1700000000.0 -0.25 -1.5 0.75 0 0 0 1\n1700000000.1 -0.25 -0.5 0.75 0 0 0 1\n",
                 {"--poses-of", "imu", "--calibration", folder.path()});
}

TEST_F(ImportPcd, TurnsKittisCameraPosesIntoTheLidars) {
  const std::string camera = "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 0 0 0 1 6\n";
  EXPECT_TRUE(
      FailsWith(Import("pcd", sweeps, With(camera, {"--rate", "2"})), "need their calib.txt"));
  const std::string calibration =
      File("calib.txt", "P0: 1 2 3\nTr: 0 -1 0 0 0 0 -1 -0.1 1 0 0 -0.3\n");
  Imported("pcd", sweeps, With(camera, {"--rate", "2", "--calibration", calibration}));
  const Eigen::Vector3d end_m =
      EnuOffset({Radians(48), Radians(11), 500}, FromProto(Poses().at(1).position()));
  EXPECT_TRUE(IsAt(ToProto(end_m), {6, 0, 0}));
}

TEST_F(ImportPcd, WeavesInTheImuOfAnotherLog) {
  const std::string imu =
      File("imu.csv", "1700000000.05,0,0,9.8,0,0,0\n1700000000.15,0,0,9.8,0,0,0");
  const std::string merged = folder / "imu.mcap";
  OutputOf({"import", "csv", "--imu", imu, "--imu-grade", "tactical", "-o", merged});
  EXPECT_TRUE(
      FailsWith(Import("pcd", sweeps, With(kTumPoses, {"--merge", merged})), "--calibration"));
  Words options{"--calibration", File("lidar.yaml", kExtrinsicsYaml), "--merge", merged};
  ExpectTheDrive(kTumPoses, options);
  std::string kinds;
  for (const v1::Frame& frame : Frames()) kinds += " SI"[frame.content_case()];
  EXPECT_EQ(kinds, "ISIS");
  EXPECT_EQ(Rig().imu().grade(), v1::ImuModel::TACTICAL);
  options.insert(options.end(), {"--time-offset", "18"});
  EXPECT_TRUE(FailsWith(Import("pcd", sweeps, With(kTumPoses, options)), "shares no time"));
}

TEST_F(ImportPcd, NamesWhatIsWrongAndKeepsAnOlderLog) {
  WriteFile(log, "older");
  const std::string tum(kTumPoses);
  for (const auto& [poses, cause] : std::vector<std::pair<std::string, std::string>>{
           {"1 2 3", "line 1: it has 3 values"},
           {tum + "1700000000.2 0 2 2 0 0", "line 3: it has 6 values"},
           {"# sec x y z qw qx qy qz\n" + tum, "have w first"},
           {"index,time,y,x,z,qx,qy,qz,qw\n9,1700000000,0,0,0,0,0,0,1", "must be Apollo's"},
           {"#N/A 0 0 0 0 0 0 1\n" + tum, "line 1: a value is '#N/A'"},
           {"1700000000,\"1,234\",0,0,0,0,0,1", "a value is '1,234'"},
           {"1700000000 0 0 0 0 0 0 2", "unit quaternion"},
           {"1.7E+09 0 0 0 0 0 0 1\n1.7E+09 0 1 0 0 0 0 1", "with all their digits"},
           {"1700000000 0 0 0 1 0 0 0\n1700000000.1 0 1 0 1 0 0 0", "leans by 180"},
           {"1 1700000000 0 0 0 0 0 0 1", "as 1.pcd would"},
           {"9 1700000000 588348 4141240 0 0 0 0 1", "give --utm-zone"},
           {"1700000000 0 0 0 0 0 0 1", "nothing tells when"}}) {
    EXPECT_TRUE(FailsWith(Import("pcd", sweeps, With(poses, {})), cause));
  }
  const std::string sound = File("sound.yaml", kExtrinsicsYaml);
  for (const auto& [yaml, cause] : std::vector<std::pair<std::string, std::string>>{
           {"name: car", "has none of Apollo's"},
           {std::string(kExtrinsicsYaml), "and so does"},
           {"leverarm: {primary: {offset: {x: 1, y: 2}}}", "leverarm.primary.offset.z is missing"},
           {"vehicle: {parameters: {height: 1,75}}", "the decimal mark must be a point"},
           {"a: 1\nb: [", "it is not YAML"},
           {"a: " + std::string(100, '['), "nested over 16 deep"}}) {
    EXPECT_TRUE(FailsWith(
        Import("pcd", sweeps, With(tum, {"--calibration", sound, File("other.yaml", yaml)})),
        cause));
  }
  EXPECT_TRUE(
      FailsWith(Import("pcd", sweeps, {"--poses", File("poses.txt", tum)}), "do not say where"));
  EXPECT_EQ(ContentOf(log), "older");
}

}  // namespace
}  // namespace wayfix::test
