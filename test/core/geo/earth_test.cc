#include "core/geo/earth.h"

#include <gtest/gtest.h>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"

namespace wayfix::test {
namespace {

TEST(Earth, HasTheAxesAndGravityOfWgs84) {
  EXPECT_NEAR(ToEcef({}).x(), 6378137, 1e-6);
  EXPECT_NEAR(ToEcef({Radians(90), 0, 0}).z(), 6356752.3142, 1e-4);
  EXPECT_NEAR(GravityEnu({}).z(), -9.7803253359, 1e-9);
  EXPECT_NEAR(GravityEnu({Radians(90), 0, 0}).z(), -9.8321849378, 1e-9);
}

TEST(Earth, DisplaceUndoesEnuOffsetOverTheDateLine) {
  const Geodetic origin{Radians(-17), Radians(179.9999), 30};
  const Geodetic moved = Displace(origin, {100, -20, 3});
  EXPECT_LT(moved.longitude_rad, 0);
  EXPECT_LT(moved.latitude_rad, origin.latitude_rad);
  EXPECT_LT((EnuOffset(origin, moved) - Eigen::Vector3d(100, -20, 3)).norm(), 1e-8);
}

TEST(Earth, TransportRateIsHowTheLocalAxesTurn) {
  const Geodetic start{Radians(49), Radians(8), 100};
  const Eigen::Vector3d velocity(20, -15, 0);
  const Eigen::Quaterniond turn(EcefFromEnu(start).transpose() *
                                EcefFromEnu(Displace(start, velocity)));
  EXPECT_LT((Log(turn) - TransportRateEnu(start, velocity)).norm(), 1e-10);
}

TEST(Earth, TurnsAboutItsPolarAxis) {
  const Geodetic place{Radians(-33), Radians(151), 0};
  const Eigen::Vector3d rate_ecef = EcefFromEnu(place) * EarthRateEnu(place);
  EXPECT_LT((rate_ecef - Eigen::Vector3d(0, 0, 7.292115e-5)).norm(), 1e-15);
}

}  // namespace
}  // namespace wayfix::test
