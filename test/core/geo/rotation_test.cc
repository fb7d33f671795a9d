#include "core/geo/rotation.h"

#include <gtest/gtest.h>

#include "core/geo/angle.h"

namespace wayfix::test {
namespace {

TEST(Rotation, LogUndoesExpAtEverySize) {
  for (const double angle_rad : {0.0, 1e-12, 1e-4, 1.0, 3.1}) {
    const Eigen::Vector3d vector = angle_rad * Eigen::Vector3d(1, -2, 2) / 3;
    EXPECT_LE((Log(Exp(vector)) - vector).norm(), 1e-12 * angle_rad);
  }
}

TEST(Rotation, SkewIsTheCrossProduct) {
  EXPECT_EQ(Skew({1, 2, 3}) * Eigen::Vector3d(4, 5, 6), Eigen::Vector3d(-3, 6, -3));
}

TEST(Attitude, HasANavigatorsSigns) {
  const Eigen::Vector3d right = Eigen::Vector3d::UnitX();
  const Eigen::Vector3d forward = Eigen::Vector3d::UnitY();
  EXPECT_NEAR((FromAttitude({.heading_rad = Radians(90)}) * forward).x(), 1, 1e-12);
  EXPECT_GT((FromAttitude({.pitch_rad = 0.1}) * forward).z(), 0);
  EXPECT_LT((FromAttitude({.roll_rad = 0.1}) * right).z(), 0);

  const Attitude attitude = ToAttitude(FromAttitude({0.3, -0.2, -2.5}));
  EXPECT_NEAR(attitude.roll_rad, 0.3, 1e-12);
  EXPECT_NEAR(attitude.pitch_rad, -0.2, 1e-12);
  EXPECT_NEAR(attitude.heading_rad, -2.5, 1e-12);
}

}  // namespace
}  // namespace wayfix::test
