// Plants poses and demands them back, on every back end.

#include <random>

#include "test/core/lidar/backends.h"
#include "test/support/street/street.h"
#include "test/support/street/town.h"

namespace wayfix::test {
namespace {

class Matching : public OnBackend {
 protected:
  /// Matches a sweep of `today`, from a prior that is off, against a map of `mapped`.
  static MatchResult MatchOnce(const Street& mapped, const Street& today,
                               const Eigen::Vector3d& offset_m = {0.4, -0.3, 0}) {
    const StreetMap map(mapped);
    Matcher matcher({}, Street::Rig(), map.map(), Factory());
    return matcher.Match(today.Scan(0, 1).view(), {},
                         Disturbed(today.MotionAt(0), offset_m, {0, 0, 0.5}));
  }

  static MatchResult ExpectFound(const Street& mapped, const Street& today) {
    MatchResult result = MatchOnce(mapped, today);
    EXPECT_EQ(result.status, MatchStatus::kMatched);
    EXPECT_LT(Difference(result.pose, today.MotionAt(0).pose).horizontal_m, 0.04);
    return result;
  }
};

TEST_P(Matching, FindsSeededPosesInAllSixDegreesOfFreedom) {
  const Street street;
  const StreetMap map(street);
  Matcher matcher({}, Street::Rig(), map.map(), Factory());
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed)
  const auto within = [&](double limit) { return limit * (std::ldexp(random(), -31) - 1); };
  for (uint32_t trial = 0; trial < 6; ++trial) {
    const double east_m = within(2);
    const Motion truth = street.MotionAt(east_m);
    const Motion prior = Disturbed(truth, {within(1), within(1), within(1)},
                                   {within(0.5), within(0.5), within(1.5)});
    const MatchResult result = matcher.Match(street.Scan(east_m, trial).view(), {}, prior);
    ASSERT_EQ(result.status, MatchStatus::kMatched);
    const PoseError error = Difference(result.pose, truth.pose);
    EXPECT_LT(error.horizontal_m, 0.015);
    EXPECT_LT(error.height_m, 0.01);
    EXPECT_LT(error.heading_deg, 0.05);
    EXPECT_LT(error.tilt_deg, 0.03);
    EXPECT_LT(std::sqrt(result.covariance(0, 0) + result.covariance(1, 1)), 0.1);
  }
}

TEST_P(Matching, WallsSharpenThePoseOnEachLevel) {
  const std::array tours{Tour{.town = {.ceiling_m = 2.3, .paint = false}},
                         Tour{.town = {.pattern = 2, .floor_m = 2.8, .paint = false}}};
  const ScratchFolder folder;
  MapWriter writer(folder / "map");
  MapBuilder builder(writer);
  for (const Tour& tour : tours) {
    for (const double time_s : {-0.4, 0.4}) {
      builder.Add(tour.town.Scan(tour.PoseAt(time_s), 30'000, 1).view(),
                  {tour.town.OnEarth(tour.PoseAt(time_s))}, Street::Rig());
    }
  }
  builder.Finish();
  Matcher matcher({}, Street::Rig(), std::make_shared<Map>(folder / "map"), Factory());
  for (const Tour& tour : tours) {
    const Motion truth{tour.town.OnEarth(tour.PoseAt(0))};
    const MatchResult result = matcher.Match(tour.town.Scan(tour.PoseAt(0), 12'000, 2).view(), {},
                                             Disturbed(truth, {0.5, -0.4, 0.3}, {0.3, -0.2, 0.8}));
    ASSERT_EQ(result.status, MatchStatus::kMatched);
    const PoseError error = Difference(result.pose, truth.pose);
    EXPECT_LT(error.horizontal_m, 0.01);
    EXPECT_LT(error.height_m, 0.01);
    EXPECT_LT(error.heading_deg, 0.03);
    EXPECT_LT(error.tilt_deg, 0.05);
  }
}

TEST_P(Matching, WorksWhereTheGridIsAwkward) {
  // On the equator northings change sign; the other is southern, and under the ellipsoid.
  for (const Geodetic& origin :
       {Geodetic{0, Radians(-78), 2800}, Geodetic{Radians(-54.8), Radians(-66.01), -20}}) {
    ExpectFound({.origin = origin}, {.origin = origin});
  }
}

TEST_P(Matching, LeansOnWhicheverCueHasDetail) {
  EXPECT_GT(ExpectFound({.boxes = false}, {.boxes = false}).intensity_weight, 0.9);
  EXPECT_LT(ExpectFound({.paint = false}, {.paint = false}).intensity_weight, 0.1);
}

TEST_P(Matching, RidesOutARepavedRoadAndAChangedGain) {
  ExpectFound({}, {.paint = false, .gain = 0.3});
  ExpectFound({.boxes = false}, {.boxes = false, .gain = 1.9});
}

TEST_P(Matching, ClaimsNothingAlongACorridor) {
  const Street corridor{.corridor = true};
  const MatchResult result = MatchOnce(corridor, corridor);
  ASSERT_EQ(result.status, MatchStatus::kMatched);
  EXPECT_LT(std::abs(Difference(result.pose, corridor.MotionAt(0).pose).north_m), 0.03);
  EXPECT_GT(std::sqrt(result.covariance(0, 0)), 1);
  EXPECT_GT(std::sqrt(result.covariance(2, 2)), 0.03 * std::sqrt(result.covariance(0, 0)))
      << "it climbs";
  const Eigen::Matrix2d information = result.covariance.topLeftCorner<2, 2>().inverse();
  EXPECT_GT(information(1, 1), 1 / (0.1 * 0.1));
}

TEST_P(Matching, RejectsWhatItCannotPlace) {
  const Street bare{.paint = false, .boxes = false};
  EXPECT_EQ(MatchOnce(bare, bare).status, MatchStatus::kPoorFit);
  EXPECT_NE(MatchOnce({}, {.pattern = 2}).status, MatchStatus::kMatched);
  EXPECT_EQ(MatchOnce({}, {}, {1.7, 0, 0}).status, MatchStatus::kOutsideWindow);
  EXPECT_EQ(MatchOnce({}, {}, {0, 200, 0}).status, MatchStatus::kOffMap);
  EXPECT_EQ(MatchOnce({}, {.origin = {0.8, -2.9, 0}}).status, MatchStatus::kOffMap);
  EXPECT_EQ(MatchOnce({}, {.points = 100}).status, MatchStatus::kTooFewPoints);
}

class Searching : public Matching {
 protected:
  static MatchResult SearchOnce(const Street& mapped, const Street& today, const SearchArea& area,
                                const Eigen::Vector3d& offset_m, double turn_deg) {
    const StreetMap map(mapped);
    Matcher matcher({.wide_search = {.max_radius_m = 11, .candidates = 3}}, Street::Rig(),
                    map.map(), Factory());
    return matcher.Search(today.Scan(0, 1).view(), {},
                          Disturbed(today.MotionAt(0), offset_m, {0, 0, turn_deg}), area);
  }
};

TEST_P(Searching, FindsASweepFromTenMetresOffAtAnyHeight) {
  // The harness takes its time over each heading.
  const bool all_round = GetParam() != "Harness";
  const MatchResult result = SearchOnce({}, {.gain = 0.6}, {11, Radians(all_round ? 180 : 6)},
                                        {8, -6, -700}, all_round ? 140 : 5);
  ASSERT_EQ(result.status, MatchStatus::kMatched);
  const PoseError error = Difference(result.pose, Street().MotionAt(0).pose);
  EXPECT_LT(error.horizontal_m, 0.02);
  EXPECT_LT(error.height_m, 0.02);
  EXPECT_LT(error.heading_deg, 0.1);
}

TEST_P(Searching, FindsNothingInACorridorOrAnotherStreet) {
  const SearchArea area{6, Radians(3)};
  EXPECT_EQ(SearchOnce({.corridor = true}, {.corridor = true}, area, {3, 2, 0}, 0).status,
            MatchStatus::kAmbiguous);
  EXPECT_NE(SearchOnce({}, {.pattern = 2}, area, {0, 0, 0}, 0).status, MatchStatus::kMatched);
  EXPECT_EQ(SearchOnce({}, {}, area, {0, 300, 0}, 0).status, MatchStatus::kOffMap);
}

INSTANTIATE_TEST_SUITE_P(, Searching, ::testing::Values("Cpu", "Harness", "Device"), ParameterName);
INSTANTIATE_TEST_SUITE_P(, Matching, ::testing::Values("Reference", "Cpu", "Harness", "Device"),
                         ParameterName);

}  // namespace
}  // namespace wayfix::test
