#include "core/fusion/match_doubt.h"

#include <gtest/gtest.h>

#include "core/geo/earth.h"

namespace wayfix {
namespace {

constexpr double kLeastBlurM = 0.02;
const Geodetic kPlace{0.8, 0.2, 100};

MatchResult MatchWith(double sigma_east_m, double step_north_m = 0, double blur_m = 0) {
  MatchResult match;
  match.pose.position = Displace(kPlace, {0, step_north_m, 0});
  match.covariance.diagonal().head<2>() << sigma_east_m * sigma_east_m, 0.025 * 0.025;
  match.map_doubt.blur_m = static_cast<float>(blur_m);
  return match;
}

Eigen::Vector2d SigmasOfNext(MatchDoubt& doubt, const MatchResult& match) {
  SweepPrior prior;
  prior.motion.pose.position = kPlace;
  prior.tracking = true;
  return doubt.Next(match, prior, kLeastBlurM).diagonal().cwiseSqrt();
}

TEST(MatchDoubt, ASharpMatchInACorridorMustBeSustained) {
  MatchDoubt doubt;
  SigmasOfNext(doubt, MatchWith(0.03));
  EXPECT_EQ(SigmasOfNext(doubt, MatchWith(20)).norm(), 0);
  for (const double sigma_m : {0.12, 0.06, 0.03}) {
    EXPECT_TRUE(SigmasOfNext(doubt, MatchWith(0.03)).isApprox(Eigen::Vector2d(sigma_m, 0), 1e-6));
  }
}

TEST(MatchDoubt, OnlyABlurredMapExplainsAHop) {
  MatchDoubt doubt;
  EXPECT_EQ(SigmasOfNext(doubt, MatchWith(0.03, 0.3, 0.01)).norm(), 0);
  EXPECT_EQ(SigmasOfNext(doubt, MatchWith(0.03, 0.05, 0.5)).norm(), 0);
  EXPECT_NEAR(SigmasOfNext(doubt, MatchWith(0.03, 0.3, 0.5)).y(), 0.3, 1e-3);
  EXPECT_NEAR(SigmasOfNext(doubt, MatchWith(0.03, 0.9, 0.5)).y(), 0.48, 1e-3);
}

}  // namespace
}  // namespace wayfix
