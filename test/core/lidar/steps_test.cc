// Each step of the matcher can be switched off, and each does what it is there for.

#include <gmock/gmock.h>

#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "test/support/errors.h"
#include "test/support/street/street.h"

namespace wayfix::test {
namespace {

using Heading = AlignmentOptions::Heading;
using ::testing::HasSubstr;

class Steps : public ::testing::Test {
 protected:
  Matcher Make(const MatcherOptions& options) const {
    return {options, Street::Rig(), map.map(),
            [=](const Plan& plan) { return MakeCpuBackend(plan, options.threads); }};
  }

  MatchResult Match(const MatcherOptions& options, const Eigen::Vector3d& offset_m,
                    const Eigen::Vector3d& rotation_deg = Eigen::Vector3d::Zero()) const {
    return Make(options).Match(cloud.view(), {}, Disturbed(truth, offset_m, rotation_deg));
  }

  PoseError Miss(const MatchResult& result) const { return Difference(result.pose, truth.pose); }

  Street street;
  StreetMap map{street, -4, 6};
  Motion truth = street.MotionAt(0);
  Cloud cloud = street.Scan(0, 1);
};

TEST_F(Steps, DeskewingUndoesTheMotionWithinASweep) {
  EXPECT_LT(Miss(Match({}, {0, 0, 0})).horizontal_m, 0.01);
  EXPECT_GT(Miss(Match({.points = {.deskew = false}}, {0, 0, 0})).horizontal_m, 0.05);
}

TEST_F(Steps, EitherHeadingMethodFindsTheHeadingBeforeTheSearch) {
  for (const Heading heading : {Heading::kLucasKanade, Heading::kRobust}) {
    const MatchResult result =
        Match({.alignment = {.heading = heading, .refine = false}}, {0.3, 0.3, 0}, {0, 0, 1});
    EXPECT_TRUE(result.has_heading);
    EXPECT_LT(Miss(result).heading_deg, 0.1);
  }
  const MatchResult result =
      Match({.alignment = {.heading = Heading::kOff, .refine = false}}, {0, 0, 0}, {0, 0, 0.4});
  EXPECT_FALSE(result.has_heading);
  EXPECT_NEAR(Miss(result).heading_deg, 0.4, 1e-3);
}

TEST_F(Steps, RefinementGoesBelowTheCellSize) {
  const MatcherOptions cells_only{.alignment = {.refine = false},
                                  .histogram = {.peak_radius_cells = 0}};
  EXPECT_NEAR(Miss(Match(cells_only, {0.3, 0, 0})).horizontal_m, 0.05, 0.015);
  EXPECT_LT(Miss(Match({}, {0.3, 0, 0})).horizontal_m, 0.01);
}

TEST_F(Steps, HeightComesFromTheGroundWhenItIsNotFitted) {
  const MatchResult grounded = Match({.alignment = {.fit_altitude = false}}, {0.3, 0, 1.5});
  EXPECT_TRUE(grounded.has_height);
  EXPECT_FALSE(grounded.has_tilt);
  EXPECT_LT(Miss(grounded).height_m, 0.02);

  const MatchResult neither =
      Match({.alignment = {.height_from_ground = false, .fit_altitude = false}}, {0, 0, 0.1});
  EXPECT_FALSE(neither.has_height);
  EXPECT_NEAR(Miss(neither).height_m, 0.1, 1e-4);
}

TEST_F(Steps, TheAltitudeFitNeedsNoGround) {
  const MatchResult result =
      Match({.alignment = {.height_from_ground = false}}, {0.3, 0, -2.5}, {1, -1, 0});
  EXPECT_LT(Miss(result).height_m, 0.01);
  EXPECT_LT(Miss(result).tilt_deg, 0.03);
}

TEST_F(Steps, EachCueCanServeAlone) {
  for (const double gamma : {0.0, 1.0}) {
    const MatchResult result =
        Match({.alignment = {.refine = false},
               .histogram = {.adaptive_weight = false, .intensity_weight = gamma}},
              {-0.7, 0.6, 0});
    EXPECT_EQ(result.intensity_weight, gamma);
    EXPECT_LT(Miss(result).horizontal_m, 0.08);
  }
}

TEST_F(Steps, TheBeliefStaysWithTheVehicleWhenThePriorJumps) {
  for (const bool predict : {true, false}) {
    Matcher matcher = Make({.histogram = {.predict = predict}});
    matcher.Match(cloud.view(), Time(), Disturbed(truth, {0.5, -0.5, 0}));
    // 0.1 s later the LiDAR sees nothing, and the prior has jumped to half a metre north.
    matcher.Match({}, Time(std::chrono::milliseconds(100)),
                  Disturbed(street.MotionAt(1.2), {0, 0.5, 0}));
    const std::vector<float> belief = matcher.backend().LatestSearch().belief;
    const auto peak = std::ranges::max_element(belief);
    if (predict) {
      EXPECT_EQ(peak - belief.begin(), (10 - 4) * 21 + 10);
    } else {
      EXPECT_NEAR(*peak, 1.0 / 441, 1e-6);
    }
  }
}

TEST_F(Steps, ThinningKeepsTheAskedShareOfCells) {
  const double all = Match({}, {0, 0, 0}).cells;
  EXPECT_NEAR(Match({.thinning = {.target_points = 6000}}, {0, 0, 0}).cells / all, 0.5, 0.02);
  EXPECT_NEAR(Match({.thinning = {.target_points = 1000}}, {0, 0, 0}).cells / all, 0.25, 0.02);
}

TEST_F(Steps, ThreadsChangeNoBitOfTheResult) {
  const MatchResult one = Match({.threads = 1}, {0.3, 0.2, 0});
  const MatchResult three = Match({.threads = 3}, {0.3, 0.2, 0});
  EXPECT_EQ(one.pose.position.latitude_rad, three.pose.position.latitude_rad);
  EXPECT_EQ(one.pose.q_enu_body.z(), three.pose.q_enu_body.z());
  EXPECT_TRUE(one.covariance == three.covariance);
}

TEST_F(Steps, SenselessInputIsRefusedByName) {
  EXPECT_THAT(ErrorOf([&] { Make({.search = {.window_cells = 20}}); }), HasSubstr("must be odd"));
  EXPECT_THAT(ErrorOf([&] { Make({.search = {.window_cells = 103}}); }),
              HasSubstr("lidar.search.window_cells is 103"));
  EXPECT_THAT(ErrorOf([&] { Make({}).Match({.size = SweepView::kMaxPoints + 1}, {}, truth); }),
              HasSubstr("over the limit"));
  truth.velocity_enu_mps.x() = NAN;
  EXPECT_THAT(ErrorOf([&] { Match({}, {0, 0, 0}); }), HasSubstr("not finite"));
}

}  // namespace
}  // namespace wayfix::test
