#include "tools/eval/body_offset.h"

#include <gmock/gmock.h>

#include "core/geo/angle.h"
#include "core/geo/earth.h"
#include "core/geo/rotation.h"

namespace wayfix::test {
namespace {

/// A drive that turns by `turn_deg`, whose run is off by so much on the vehicle and on the earth.
std::optional<eval::BodyOffset> OffsetOfDrive(double turn_deg, const Eigen::Vector3d& on_body_m,
                                              const Eigen::Vector3d& on_earth_m = {0, 0, 0},
                                              double sigma_m = 0.03) {
  constexpr int kRows = 50;
  std::vector<TimedPose> poses;
  std::vector<eval::TrajectoryRow> rows;
  Geodetic place{0.8, 0.2, 100};
  for (int row = 0; row < kRows; ++row) {
    const double heading_rad = Radians(30 + turn_deg * row / kRows);
    const Eigen::Quaterniond attitude = FromAttitude({.heading_rad = heading_rad});
    place = Displace(place, attitude * Eigen::Vector3d::UnitY());
    poses.push_back({Time(FromSeconds(1000 + 0.1 * row)), {place, attitude}});
    const Eigen::Vector3d noise_m = Eigen::Vector3d::Constant(row % 2 == 0 ? 0.02 : -0.02);
    rows.push_back({.time = poses.back().time,
                    .status = "good",
                    .position = Displace(place, attitude * on_body_m + on_earth_m + noise_m),
                    .heading_rad = heading_rad,
                    .sigma_east_m = sigma_m,
                    .sigma_north_m = sigma_m});
  }
  return eval::FindBodyOffset(rows, Trajectory(poses));
}

TEST(BodyOffset, IsFoundBesideAShiftedMap) {
  const Eigen::Vector3d arm_m(0.4, -1.2, 0.9);
  const eval::BodyOffset found = OffsetOfDrive(120, arm_m, {0.5, 0.3, 0}).value();
  EXPECT_LT((found.offset_m - arm_m).norm(), 0.03);
  EXPECT_FALSE(found.is_straight);
}

TEST(BodyOffset, NamesWhatLooksAlikeOnAStraightRoad) {
  EXPECT_THAT(Describe(OffsetOfDrive(0, {0, 1, 0}).value()),
              ::testing::AllOf(::testing::HasSubstr("1.00 m forward"),
                               ::testing::HasSubstr("a shifted map or a late clock")));
}

TEST(BodyOffset, IsNotSeenInSoundRuns) {
  EXPECT_FALSE(OffsetOfDrive(120, {0.05, 0, 0}));
  EXPECT_FALSE(OffsetOfDrive(120, {0, 0, 0}, {1, 0.5, 0})) << "it does not turn with the vehicle";
  EXPECT_FALSE(OffsetOfDrive(0, {0, 0, 0}, {1, 0.5, 2}, 1)) << "rough fixes allow as much";
  EXPECT_FALSE(OffsetOfDrive(0, {0, 100, 0})) << "no vehicle is so long";
}

}  // namespace
}  // namespace wayfix::test
