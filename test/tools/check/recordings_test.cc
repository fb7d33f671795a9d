// Mistakes planted in real drives. Each must be named alone, and its repair must clear it.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "core/formats/import/csv_import.h"
#include "core/formats/import/kitti_import.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/map/map.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "test/tools/check/planted.h"

namespace wayfix::test {
namespace {

using check::kFixes;
using check::kImu;
using check::kLidar;
using check::kReference;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

constexpr double kGravity = 9.80665;
constexpr double kSecondsTo1980 = 315'964'800;

class CheckKitti : public ::testing::Test {
 protected:
  static std::filesystem::path Folder(const std::string& number) {
    return Recording("kitti/2011_09_26/2011_09_26_drive_" + number + "_sync");
  }

  PlantedDrive Import(const std::string& number) const {
    kitti::Import(Folder(number), log, [](double) {});
    return PlantedDrive::FromLog(log);
  }

  static Mistake Inverted() {
    return MountChanged([](const Eigen::Isometry3d& mount) { return mount.inverse(); });
  }

  static Mistake MisreadRig() {
    return {.rig = [](v1::Rig& rig) {
      MisreadQuaternion(*rig.mutable_t_body_lidar()->mutable_rotation());
    }};
  }

  static Mistake Turned(const Eigen::Vector3d& turn_deg) {
    return MountChanged([=](Eigen::Isometry3d mount) {
      mount.linear() = Exp(Radians(1) * turn_deg).toRotationMatrix() * mount.linear();
      return mount;
    });
  }

  static void ExpectClocksNamed(const PlantedDrive& drive) {
    const double leap_s = 15;  // In 2011.
    EXPECT_TRUE(
        drive.NamesAndMends(ClockAhead(kImu, leap_s - kSecondsTo1980), "clock_gps_time imu"));
    EXPECT_TRUE(
        drive.NamesAndMends(ClockAhead(kFixes, leap_s - kSecondsTo1980), "clock_gps_time fixes"));
    EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kFixes, leap_s), "clock_leap_seconds fixes"));
    EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kImu, 18), "clock_leap_seconds imu"));
    EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kImu, -247), "clock_far_off imu"));
    EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kReference, 183), "clock_far_off reference"));
  }

  static void ExpectImuNamed(const PlantedDrive& drive) {
    const double step_s = 0.1031;
    EXPECT_TRUE(drive.NamesAndMends(ImuScaled(1, Degrees(1)), "gyro_in_degrees imu"));
    EXPECT_TRUE(drive.NamesAndMends(ImuScaled(1 / kGravity, 1), "accel_in_g imu"));
    EXPECT_TRUE(drive.NamesAndMends(ImuScaled(step_s, step_s), "imu_increments imu"));
    const Mistake without_gravity{[](v1::Frame& frame) {
      if (!frame.has_imu()) return;
      v1::Vector3& force = *frame.mutable_imu()->mutable_specific_force_mps2();
      force.set_z(force.z() - kGravity);
    }};
    EXPECT_TRUE(drive.NamesAndMends(without_gravity, "gravity_removed imu"));
  }

  /// The repair must be the true one, not just one that silences the check.
  static void ExpectAxesNamed(const PlantedDrive& drive) {
    const std::map<std::string, std::array<int, 3>> cases{
        {"forward,left,up", {2, -1, 3}},    {"forward,right,up", {2, 1, 3}},
        {"forward,right,down", {2, 1, -3}}, {"left,forward,up", {-1, 2, 3}},
        {"right,backward,up", {1, -2, 3}},  {"right,forward,down", {1, 2, -3}},
        {"left,backward,up", {-1, -2, 3}},  {"up,forward,right", {3, 2, 1}}};
    for (const auto& [name, axes] : cases) {
      SCOPED_TRACE(name);
      EXPECT_TRUE(drive.NamesAndMends(ImuAxes(axes, axes), "imu_axes imu"));
      for (const check::Change& change : AllRepairs(drive.Check(ImuAxes(axes, axes)))) {
        EXPECT_EQ(change.value, name) << change.option;
      }
    }
    EXPECT_TRUE(drive.NamesAndMends(ImuAxes({1, 2, 3}, {1, 2, -3}), "imu_axes imu"));
  }

  static void ExpectMountNamed(const PlantedDrive& drive) {
    EXPECT_TRUE(drive.NamesAndMends(Inverted(), "extrinsics_inverted lidar"));
    for (const Eigen::Vector3d& turn_deg : std::vector<Eigen::Vector3d>{
             {0, 0, 90}, {0, 0, -90}, {0, 0, 180}, {90, 0, 0}, {0, -90, 0}, {0, 0, 45}}) {
      EXPECT_TRUE(drive.NamesAndMends(Turned(turn_deg), "extrinsics_turned lidar"))
          << turn_deg.transpose();
    }
    EXPECT_TRUE(drive.NamesAndMends(MisreadRig(), "quaternion_order lidar"));
  }

  ScratchFolder folder;
  std::filesystem::path log = folder / "drive.mcap";
};

TEST_F(CheckKitti, NamesEachMistakeInADrive) {
  WAYFIX_NEED_RECORDING(Folder("0001"));
  const PlantedDrive drive = Import("0001");
  const PlantedDrive lidar_and_imu = drive.Without({kFixes, kReference});
  const check::Report clean = drive.Check();
  EXPECT_THAT(CodesOf(clean), IsEmpty());
  EXPECT_THAT(CodesOf(lidar_and_imu.Check()), IsEmpty());
  EXPECT_THAT(CodesOf(drive.Without({kLidar, kReference}).Check()), IsEmpty());
  EXPECT_THAT(CodesOf(drive.Without({kImu, kFixes}).Check()), IsEmpty());

  ExpectClocksNamed(drive);
  for (const PlantedDrive* one : {&drive, &lidar_and_imu}) {
    SCOPED_TRACE(one == &drive ? "all channels" : "LiDAR and IMU");
    ExpectImuNamed(*one);
    ExpectAxesNamed(*one);
    ExpectMountNamed(*one);
  }

  const double own_s = ClockOf(clean, kLidar).offset_s;
  for (const double offset_s : {-0.25, -0.06, 0.06, 0.12, 0.5, 2.0}) {
    const check::ClockOffset found =
        ClockOf(lidar_and_imu.Check(ClockAhead(kImu, -offset_s)), kLidar);
    fmt::print("planted {:+.3f} s: found {:+.4f} s +-{:.4f}\n", offset_s, found.offset_s,
               found.sigma_s);
    EXPECT_NEAR(found.offset_s, own_s + offset_s, 0.005);
    EXPECT_LT(found.sigma_s, 0.015);
  }
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kImu, 0.08), "clock_offset imu"));
  // The same as sweeps that are stamped late, with no need to survey them again.
  Mistake all_but_lidar = ClockAhead(kReference, -0.15);
  all_but_lidar.frame = [imu = ClockAhead(kImu, -0.15),
                         fixes = ClockAhead(kFixes, -0.15)](v1::Frame& frame) {
    imu.frame(frame);
    fixes.frame(frame);
  };
  EXPECT_THAT(CodesOf(drive.Check(all_but_lidar)), ElementsAre("clock_offset lidar"));

  const Mistake misread_poses{
      .reference = [](v1::ReferencePose& pose) { MisreadQuaternion(*pose.mutable_q_enu_body()); }};
  EXPECT_TRUE(drive.NamesAndMends(misread_poses, "quaternion_order reference"));
  const Mistake frozen{.reference = [first = v1::Geodetic()](v1::ReferencePose& pose) mutable {
    if (first.latitude_deg() == 0) first = pose.position();
    *pose.mutable_position() = first;
  }};
  EXPECT_TRUE(drive.NamesAndMends(frozen, "reference_frozen reference"));
  EXPECT_TRUE(drive.Without({kFixes}).NamesAndMends(frozen, "reference_frozen reference"));
  EXPECT_TRUE(drive.Without({kFixes, kLidar}).NamesAndMends(frozen, "reference_frozen reference"));
  EXPECT_TRUE(drive.NamesAndMends(FixesWithoutSigma(), "gnss_sigma_zero fixes"));
  EXPECT_TRUE(drive.NamesAndMends(FixesRaised(-47.6), "height_datum fixes"));
}

TEST_F(CheckKitti, ComparesAShortDriveWithTheMap) {
  WAYFIX_NEED_RECORDING(Folder("0009"));
  PlantedDrive drive = Import("0009");
  OutputOf({"map", "build", log, "-o", folder / "map", "--sweeps", "0::10"});
  const Map map(folder / "map");
  const check::MapProbe probe = check::ProbeOf(map);
  drive.map = &probe;
  EXPECT_THAT(CodesOf(drive.Check()), IsEmpty());
  ExpectMountNamed(drive);

  EXPECT_TRUE(drive.NamesAndMends({.rig = [](v1::Rig& rig) { rig.set_body_height_m(2); }},
                                  "lidar_height lidar"));
  EXPECT_TRUE(drive.NamesAndMends(ImuScaled(1, 1000), "gyro_scale imu"));
  EXPECT_TRUE(drive.NamesAndMends(ImuScaled(1 / 0.3048, 1), "accel_scale imu"));
  const Mistake forward_left_up{.reference = [](v1::ReferencePose& pose) {
    *pose.mutable_q_enu_body() = ToProto(FromProto(pose.q_enu_body()) * Exp({0, 0, Radians(90)}));
  }};
  EXPECT_TRUE(drive.NamesAndMends(forward_left_up, "reference_attitude reference"));

  const PlantedDrive with_no_reference = drive.Without({kReference});
  EXPECT_THAT(with_no_reference.Check().passed,
              ::testing::IsSupersetOf({"on_map.fixes", "height.fixes"}));
  EXPECT_TRUE(with_no_reference.NamesAndMends(FixesRaised(-47.6), "height_datum fixes"));
  const Mistake elsewhere{[](v1::Frame& frame) {
    if (!frame.has_gnss_fix()) return;
    v1::Geodetic& place = *frame.mutable_gnss_fix()->mutable_position();
    place.set_latitude_deg(place.latitude_deg() + 0.002);
  }};
  EXPECT_THAT(CodesOf(with_no_reference.Check(elsewhere)), ElementsAre("off_map fixes"));
  EXPECT_THAT(CodesOf(drive.Check(elsewhere)), ElementsAre("off_map fixes", "tracks_apart fixes"));
  EXPECT_TRUE(with_no_reference.NamesAndMends(FixesRaised(300), "height_offset fixes"));
  const Mistake frozen{[first = v1::Geodetic()](v1::Frame& frame) mutable {
    if (!frame.has_gnss_fix()) return;
    if (first.latitude_deg() == 0) first = frame.gnss_fix().position();
    *frame.mutable_gnss_fix()->mutable_position() = first;
  }};
  EXPECT_TRUE(with_no_reference.NamesAndMends(frozen, "fixes_frozen fixes"));
}

TEST_F(CheckKitti, SaysWhatAStandingDriveCannotShow) {
  WAYFIX_NEED_RECORDING(Folder("0060"));
  const PlantedDrive drive = Import("0060");
  const check::Report clean = drive.Check();
  EXPECT_THAT(CodesOf(clean), IsEmpty());
  for (const char* name : {"clock.lidar", "clock.fixes", "gyro_units", "imu_axes", "lidar_heading",
                           "moves.reference", "on_map"}) {
    EXPECT_TRUE(WasOmitted(clean, name)) << name;
  }
  EXPECT_TRUE(WasOmitted(drive.Check(Turned({0, 0, 90})), "lidar_heading"));

  ExpectClocksNamed(drive);
  EXPECT_TRUE(drive.NamesAndMends(Inverted(), "extrinsics_inverted lidar"));
  EXPECT_TRUE(drive.NamesAndMends(MisreadRig(), "quaternion_order lidar"));
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kLidar, 15 - kSecondsTo1980), "clock_gps_time lidar"));

  Mistake both = ClockAhead(kReference, 15 - kSecondsTo1980);
  both.frame = ClockAhead(kImu, 15 - kSecondsTo1980).frame;
  EXPECT_TRUE(drive.NamesAndMends(both, "clock_gps_time imu"));

  const auto intensities = [](float factor) {
    return Mistake{.frame =
                       [factor](v1::Frame& frame) {
                         if (!frame.has_sweep()) return;
                         for (float& value : *frame.mutable_sweep()->mutable_intensity())
                           value *= factor;
                       },
                   .changes_sweeps = true};
  };
  EXPECT_THAT(CodesOf(drive.Check(intensities(0))), ElementsAre("no_intensity lidar"));
  EXPECT_TRUE(drive.NamesAndMends(intensities(255), "intensity_scale lidar"));
}

TEST(CheckBoulder, FindsTheTrueClockOffsetAndEachMistake) {
  const std::filesystem::path recording = Recording("gnss/boulder-drive-imu");
  WAYFIX_NEED_RECORDING(recording);
  const ScratchFolder folder;
  csv::Import(
      {.imu = recording / "imu.csv",
       .columns = {"gps_tow", "ax_mps2", "ay_mps2", "az_mps2", "gx_radps", "gy_radps", "gz_radps"},
       .clock = {.scale = "gps-week", .offset_s = -0.17},
       .axes = {"backward", "right", "up"},
       .fixes = {recording / "gnss_1934_sf.pos"}},
      folder / "log", [](double) {});
  const PlantedDrive whole = PlantedDrive::FromLog(folder / "log");
  EXPECT_THAT(CodesOf(whole.Check()), IsEmpty());
  const check::Report as_recorded = whole.Check(ClockAhead(kImu, 0.17));
  EXPECT_THAT(CodesOf(as_recorded), ElementsAre("clock_offset imu"));
  const check::ClockOffset found = ClockOf(as_recorded, kFixes);
  fmt::print("the IMU's clock is {:.3f} s +-{:.3f} ahead\n", -found.offset_s, found.sigma_s);
  EXPECT_NEAR(found.offset_s, -0.17, 0.04);

  const PlantedDrive drive = PlantedDrive::FromLog(folder / "log", 15'000);
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kImu, 18 - kSecondsTo1980), "clock_gps_time imu"));
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kImu, 18 - kSecondsTo1980 - 2374 * 604'800.0),
                                  "clock_gps_time imu"));
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kFixes, 18), "clock_leap_seconds fixes"));
  EXPECT_TRUE(drive.NamesAndMends(ClockAhead(kImu, 97.3), "clock_far_off imu"));
  EXPECT_TRUE(drive.NamesAndMends(ImuScaled(1, Degrees(1)), "gyro_in_degrees imu"));
  EXPECT_TRUE(drive.NamesAndMends(ImuScaled(1 / kGravity, 1), "accel_in_g imu"));
  EXPECT_TRUE(drive.NamesAndMends(ImuScaled(0.01, 0.01), "imu_increments imu"));
  for (const std::array<int, 3>& axes : {std::array{-2, 1, 3}, {2, 1, 3}, {-1, 2, 3}, {2, 1, -3}}) {
    EXPECT_TRUE(drive.NamesAndMends(ImuAxes(axes, axes), "imu_axes imu"))
        << axes[0] << axes[1] << axes[2];
  }
}

}  // namespace
}  // namespace wayfix::test
