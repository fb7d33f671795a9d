#include "tools/eval/score.h"

#include <gtest/gtest.h>

#include <iterator>
#include <sstream>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "tools/eval/tum.h"

namespace wayfix::test {
namespace {

constexpr Geodetic kPlace{-0.6, 2.5, 40};

Time AtSecond(double seconds) { return Time(FromSeconds(1000 + seconds)); }

/// Standing still for a second.
Trajectory Facing(double heading_deg) {
  const Pose pose{kPlace, FromAttitude({.heading_rad = Radians(heading_deg)})};
  return Trajectory({{AtSecond(0), pose}, {AtSecond(1), pose}});
}

eval::TrajectoryRow RowOffBy(double east_m, double north_m, std::string_view status = "good") {
  return {.time = AtSecond(0.5),
          .status = status,
          .position = Displace(kPlace, {east_m, north_m, 2}),
          .sigma_east_m = 0.1,
          .sigma_north_m = 0.2,
          .horizontal_bound_m = 0.4};
}

TEST(Score, GivesThePapersColumns) {
  std::vector rows{RowOffBy(0.3, 0.4, "degraded"), RowOffBy(0.1, 0), RowOffBy(9, 9, "starting"),
                   RowOffBy(9, 9)};
  rows.back().time = AtSecond(5);
  const eval::Score score = eval::ScoreRun(rows, Facing(90));
  EXPECT_EQ(score.rows, 4);
  EXPECT_EQ(score.scored_rows, 2);
  EXPECT_NEAR(score.horizontal_rms_m, std::sqrt(0.13), 1e-6);
  EXPECT_NEAR(score.horizontal_max_m, 0.5, 1e-6);
  EXPECT_NEAR(score.longitudinal_rms_m, std::sqrt(0.05), 1e-6);
  EXPECT_NEAR(score.lateral_rms_m, std::sqrt(0.08), 1e-6);
  EXPECT_NEAR(score.vertical_rms_m, 2, 1e-6);
  EXPECT_EQ(score.share_under_30_cm, 0.5);
  EXPECT_EQ(score.share_inside_bound, 0.5);
  EXPECT_NEAR(score.good_horizontal_max_m.value(), 0.1, 1e-6);
  EXPECT_NEAR(score.nees, (9 + 4 + 1) / 4.0, 1e-5);
}

TEST(Score, WrapsTheHeadingAndHonoursTheCorrelation) {
  std::vector rows{RowOffBy(0.1, -0.2)};
  rows[0].heading_rad = Radians(359);
  rows[0].correlation_east_north = 0.5;
  const eval::Score score = eval::ScoreRun(rows, Facing(1));
  EXPECT_NEAR(score.heading_rms_deg, 2, 1e-9);
  EXPECT_NEAR(score.nees, 2, 1e-5);
}

TEST(Tum, TurnsAFarPoseIntoTheAxesOfTheOrigin) {
  // A quarter of the way round the equator, up is the origin's east.
  EXPECT_EQ(eval::TumLine({}, {AtSecond(0.05), {{0, Radians(90), 0}}}).substr(0, 27),
            "1000.050000000 6378137.0000");
  std::istringstream line(eval::TumLine({}, {AtSecond(0), {{0, Radians(90), 0}}}));
  const std::vector<double> values(std::istream_iterator<double>(line), {});
  ASSERT_EQ(values.size(), 8);
  const Eigen::Quaterniond rotation(values[7], values[4], values[5], values[6]);
  EXPECT_NEAR((rotation * Eigen::Vector3d(0, 0, 1)).x(), 1, 1e-6);
}

}  // namespace
}  // namespace wayfix::test
