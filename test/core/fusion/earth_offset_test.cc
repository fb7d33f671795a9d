// A map that is sharp, and lies off its place on the earth.

#include <gmock/gmock.h>

#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

Scenario OnMapWith(MapDoubt doubt) {
  return {.change_match = [doubt](const Motion& /*prior*/, MatchResult& match) {
    match.map_doubt = doubt;
  }};
}

TEST(EarthOffset, ThePoseFollowsTheMapAndTheFixesShowItsOffset) {
  Scenario scenario = OnMapWith({.earth_m = 1});
  scenario.gnss_fault = Offset(0, 100, /*east_m=*/1.5);
  const ScenarioRun run = scenario.Run();
  const v1::Estimate& last = run.estimates.back().estimate;
  EXPECT_LT(run.MaxError(2), 0.1);
  EXPECT_NEAR(last.earth_offset_enu_m().x(), 1.5, 0.1);
  EXPECT_NEAR(last.earth_offset_enu_m().y(), 0, 0.1);
  EXPECT_EQ(last.map_status(), v1::Estimate::GOOD);
  EXPECT_LT(last.map_bound_m(), 0.2);
  EXPECT_EQ(last.status(), v1::Estimate::DEGRADED);
  EXPECT_NEAR(last.horizontal_bound_m(), 1.75, 0.25);
  EXPECT_THAT(last.reason(), ::testing::HasSubstr("tied to the earth"));
}

TEST(EarthOffset, WithNoFixesNoNumberOfSweepsNarrowsEitherDoubt) {
  Scenario scenario = OnMapWith({.blur_m = 0.3F, .earth_m = 2});
  scenario.gnss = false;
  const v1::Estimate last = scenario.Run().estimates.back().estimate;
  EXPECT_NEAR(last.map_bound_m(), 3.717 * 0.3, 0.1);
  EXPECT_NEAR(last.horizontal_bound_m(), 3.717 * 2, 0.2);
  EXPECT_EQ(last.map_status(), v1::Estimate::DEGRADED);
}

TEST(EarthOffset, ItFollowsATieThatLoosensSlowly) {
  Scenario scenario{.gnss = false};
  scenario.change_match = [tie_m = 0.05F](const Motion& /*prior*/, MatchResult& match) mutable {
    match.map_doubt.earth_m = tie_m = std::min(1.05F * tie_m, 2.0F);
  };
  EXPECT_NEAR(scenario.Run().estimates.back().estimate.horizontal_bound_m(), 3.717 * 2, 0.3);
}

TEST(EarthOffset, ItIsDroppedWhereTheMapIsTiedTightly) {
  Scenario scenario{.gnss_fault = Offset(0, 10, /*east_m=*/1.5)};
  scenario.change_match = [matches = 0](const Motion& /*prior*/, MatchResult& match) mutable {
    match.map_doubt.earth_m = ++matches < 100 ? 1 : 0.02F;
  };
  const v1::Estimate last = scenario.Run().estimates.back().estimate;
  EXPECT_NEAR(last.earth_offset_enu_m().x(), 0, 0.05);
  EXPECT_EQ(last.status(), v1::Estimate::GOOD);
}

TEST(EarthOffset, OnAnExactMapThePairsAreEqual) {
  for (const ScoredEstimate& scored : Scenario().Run().estimates) {
    ASSERT_EQ(scored.estimate.map_bound_m(), scored.estimate.horizontal_bound_m()) << scored.time_s;
    ASSERT_EQ(scored.estimate.map_status(), scored.estimate.status());
  }
}

}  // namespace
}  // namespace wayfix::test
