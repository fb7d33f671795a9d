// The simulator's drives have raw GNSS data, wheel speeds, traffic and tunnels, and true clocks.

#include <gmock/gmock.h>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "test/tools/check/planted.h"
#include "tools/sim/drive.h"

namespace wayfix::test {
namespace {

PlantedDrive SimulatedDrive(const sim::DriveOptions& options) {
  constexpr int64_t kReferencePeriodNs = 50'000'000;
  sim::Drive drive(options);
  std::vector<v1::Frame> frames;
  for (v1::Frame frame; drive.Next(frame);) frames.push_back(frame);
  std::vector<v1::ReferencePose> poses;
  for (int64_t time_ns = drive.start_ns(); time_ns < drive.end_ns();
       time_ns += kReferencePeriodNs) {
    poses.push_back(drive.Reference(time_ns));
  }
  return {drive.Header().rig(), std::move(frames), std::move(poses)};
}

TEST(CheckSimulated, FindsNothingInASoundDriveAndTimesItsLidar) {
  const PlantedDrive drive =
      SimulatedDrive({.scene = sim::MakeScene("suburb", 70), .beams = 16, .consumer_imu = true});
  const check::Report report = drive.Check();
  EXPECT_THAT(CodesOf(report), ::testing::IsEmpty());
  EXPECT_THAT(report.passed,
              ::testing::IsSupersetOf({"lidar_tilt", "lidar_heading", "clock.lidar"}));
  EXPECT_NEAR(ClockOf(report, check::kLidar).offset_s, 0, 0.015);

  for (const Eigen::Vector3d& turn_deg :
       {Eigen::Vector3d(5, 0, 0), Eigen::Vector3d(0, -5, 0), Eigen::Vector3d(0, 0, 10)}) {
    const check::Report askew = drive.Check(MountChanged([&](const Eigen::Isometry3d& mount) {
      return Eigen::Isometry3d(Exp(Radians(1) * turn_deg) * mount);
    }));
    ASSERT_THAT(CodesOf(askew), ::testing::ElementsAre("lidar_askew lidar")) << turn_deg;
    EXPECT_THAT(askew.findings[0].remedy, ::testing::HasSubstr("wayfix calibrate"));
  }
}

TEST(CheckSimulated, TakesNoReflectionsForAWrongHeight) {
  for (const char* scene : {"downtown", "jam"}) {
    const PlantedDrive drive = SimulatedDrive({.scene = sim::MakeScene(scene, 80), .beams = 0});
    EXPECT_THAT(CodesOf(drive.Check()), ::testing::IsEmpty()) << scene;
  }
}

TEST(CheckSimulated, HoldsTheImuToRawGnssData) {
  const PlantedDrive drive = SimulatedDrive({.scene = sim::MakeScene("suburb", 400), .beams = 0})
                                 .Without({check::kReference, check::kWheel});
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(check::kImu, 18), "clock_leap_seconds imu"));
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(check::kImu, -0.15), "clock_offset imu"));
}

}  // namespace
}  // namespace wayfix::test
