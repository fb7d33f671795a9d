// When the localizer searches the map, and what it makes of the answers. test/drives does the same
// with the real matcher.

#include <gmock/gmock.h>

#include "core/fusion/localizer.h"
#include "core/geo/convert.h"

namespace wayfix::test {
namespace {

constexpr Geodetic kParkingPlace{0.8, 0.2, 300};

/// Finds a parked vehicle, or says that it cannot.
class ScriptedSearcher : public SweepMatcher {
 public:
  MatchResult Match(const SweepView& /*sweep*/, Time /*time*/, const Motion& prior) override {
    if (!tracks) return {.status = MatchStatus::kTooFewPoints, .pose = prior.pose};
    return {.status = MatchStatus::kMatched,
            .pose = {kParkingPlace},
            .covariance = 1e-3 * Eigen::Matrix<double, 6, 6>::Identity()};
  }

  MatchResult Search(const SweepView& /*sweep*/, Time /*time*/, const Motion& guess,
                     const SearchArea& area) override {
    ++searches;
    const double guess_m = EnuOffset(kParkingPlace, guess.pose.position).head<2>().norm();
    furthest_guess_m = std::max(furthest_guess_m, guess_m);
    if (guess_m > area.radius_m) return {.status = MatchStatus::kPoorFit, .pose = guess.pose};
    return {.status = status,
            .pose = {Displace(kParkingPlace, {searches % 2 * hop_m, 0, 0})},
            .provisional = provisional};
  }

  MatchStatus status = MatchStatus::kMatched;
  /// Every other search finds a place this far to the side.
  double hop_m = 0;
  bool tracks = false;
  bool provisional = false;
  int searches = 0;
  double furthest_guess_m = 0;
};

class MapStart : public ::testing::Test {
 protected:
  MapStart() { localizer->SetRoughPosition(Displace(kParkingPlace, {7, 7, -300})); }

  /// Stands for some tenths of a second, with an IMU sample and maybe a sweep in each.
  v1::Estimate Stand(int tenths, bool with_sweeps = true) {
    v1::Estimate last;
    for (int tenth = 0; tenth < tenths; ++tenth) {
      time_ns += 100'000'000;
      v1::Frame frame;
      frame.mutable_imu()->set_time_ns(time_ns);
      frame.mutable_imu()->set_arrival_time_ns(time_ns);
      *frame.mutable_imu()->mutable_specific_force_mps2() = ToProto(-GravityEnu(kParkingPlace));
      *frame.mutable_imu()->mutable_angular_rate_radps() = ToProto(EarthRateEnu(kParkingPlace));
      last = localizer->Push(frame).estimate.value_or(last);
      frame.mutable_sweep()->set_time_ns(time_ns);
      frame.mutable_sweep()->set_arrival_time_ns(time_ns);
      if (with_sweeps) localizer->Push(frame);
    }
    return last;
  }

  void AddFix(const Eigen::Vector3d& miss_m, double sigma_m = 2) {
    v1::Frame frame;
    v1::GnssFix& fix = *frame.mutable_gnss_fix();
    fix.set_time_ns(time_ns);
    fix.set_arrival_time_ns(time_ns);
    *fix.mutable_position() = ToProto(Displace(kParkingPlace, miss_m));
    for (int entry = 0; entry < 9; ++entry)
      fix.add_covariance_enu_m2(entry % 4 == 0 ? sigma_m * sigma_m : 0);
    localizer->Push(frame);
  }

  ScriptedSearcher searcher;
  std::optional<Localizer> localizer{std::in_place, FusionOptions(), v1::Rig(), &searcher};
  int64_t time_ns = 1'700'000'000'000'000'000;
};

TEST_F(MapStart, TakesTwoSearchesThatAgreeAndIsNotYetGood) {
  EXPECT_THAT(Stand(2).reason(), ::testing::HasSubstr("a second sweep"));
  const v1::Estimate estimate = Stand(1);
  EXPECT_EQ(estimate.status(), v1::Estimate::DEGRADED);
  EXPECT_LT(EnuOffset(kParkingPlace, FromProto(estimate.position())).norm(), 0.01);
}

TEST_F(MapStart, WaitsWhereThePlaceIsAmbiguousAndSaysSo) {
  searcher.status = MatchStatus::kAmbiguous;
  const v1::Estimate estimate = Stand(100);
  EXPECT_EQ(estimate.status(), v1::Estimate::STARTING);
  EXPECT_THAT(estimate.reason(), ::testing::HasSubstr("several in the map fit"));
  EXPECT_LT(searcher.searches, 45);
}

TEST_F(MapStart, GivesNoPoseForAPlaceThatOneViewCannotProve) {
  searcher.provisional = true;
  const v1::Estimate estimate = Stand(30);
  EXPECT_EQ(estimate.status(), v1::Estimate::STARTING);
  EXPECT_FALSE(estimate.has_position());
  EXPECT_THAT(estimate.reason(), ::testing::HasSubstr("waiting to drive on"));
}

TEST_F(MapStart, GivesUpAProvisionalPlaceWhenOnlyFixesAreLeft) {
  searcher.provisional = true;
  Stand(10);
  for (int tenth = 0; tenth < 60; ++tenth) {
    AddFix({0, 0, 0});
    Stand(1, false);
  }
  EXPECT_EQ(localizer->counts().restarts, 1);
}

TEST_F(MapStart, PreciseFixesEndAFalseProvisionalPlaceAtRest) {
  searcher.provisional = true;
  searcher.tracks = true;
  Stand(10);
  for (int tenth = 0; tenth < 60 && localizer->counts().restarts == 0; ++tenth) {
    AddFix({8, 0, 0}, 0.02);
    Stand(1);
  }
  EXPECT_EQ(localizer->counts().restarts, 1);
}

/// Its sweeps fit poorly at the parking place, and its searches find a place 10 m east of it.
class Elsewhere : public SweepMatcher {
 public:
  MatchResult Match(const SweepView& /*sweep*/, Time /*time*/, const Motion& prior) override {
    return {.status = MatchStatus::kPoorFit, .pose = prior.pose};
  }

  MatchResult Search(const SweepView& /*sweep*/, Time /*time*/, const Motion& /*guess*/,
                     const SearchArea& /*area*/) override {
    return {.status = MatchStatus::kMatched,
            .pose = {Displace(kParkingPlace, {10, 0, 0})},
            .provisional = provisional};
  }

  bool provisional = false;
};

/// Whether the third sweep's search was believed.
bool TrackThreeSweeps(SweepTracker& tracker, Elsewhere& matcher) {
  const SweepPrior prior{.motion = {{kParkingPlace}}, .position_sigma_m = 0.05};
  SweepTracker::Result result;
  for (int sweep = 0; sweep < 3; ++sweep) {
    result = tracker.Track({}, Time(std::chrono::milliseconds(100 * sweep)), prior, matcher);
  }
  return result.searched && result.report.value().searched;
}

TEST(Probation, ANarrowWinDoesNotDisplaceAProvenPose) {
  Elsewhere matcher;
  for (const bool provisional : {false, true}) {
    SweepTracker tracker{FusionOptions()};
    matcher.provisional = provisional;
    EXPECT_EQ(TrackThreeSweeps(tracker, matcher), !provisional);
  }
}

TEST(Probation, AClearWinElsewhereDoesNotEndIt) {
  Elsewhere matcher;
  SweepTracker tracker{FusionOptions()};
  tracker.BeginProbation();
  EXPECT_TRUE(TrackThreeSweeps(tracker, matcher));
  EXPECT_TRUE(tracker.is_on_probation());
}

TEST(Probation, EndsAfterAStretchThatMostlyFitsAndNeverAtRest) {
  const auto is_on_after = [](double step_m, int steps, int misfit_every) {
    Probation probation;
    probation.Begin();
    for (int step = 0; step <= steps; ++step) {
      probation.Note(Displace(kParkingPlace, {step * step_m, 0.02 * (step % 2), 0}),
                     step % misfit_every != 1);
    }
    return probation.is_on();
  };
  EXPECT_FALSE(is_on_after(1, 13, 6));
  EXPECT_TRUE(is_on_after(1, 11, 6));
  EXPECT_TRUE(is_on_after(1, 100, 2));
  EXPECT_TRUE(is_on_after(0, 5000, 9999));
}

TEST_F(MapStart, DoesNotStartOnPlacesThatHopAbout) {
  searcher.hop_m = 3.5;
  EXPECT_EQ(Stand(30).status(), v1::Estimate::STARTING);
}

TEST_F(MapStart, TriesTheUsersPositionBeforeAFixThatContradictsIt) {
  searcher.status = MatchStatus::kPoorFit;
  AddFix({45, 0, 0});
  Stand(30);
  EXPECT_LT(searcher.furthest_guess_m, 11);
  Stand(70);
  EXPECT_GE(searcher.furthest_guess_m, 44.9);
}

TEST_F(MapStart, SearchesOutwardFromAFixThatIsFarOff) {
  for (const Eigen::Vector3d& miss_m : {Eigen::Vector3d(25, 0, 0), {-40, 45, 0}, {10, -70, 0}}) {
    localizer.emplace(FusionOptions(), v1::Rig(), &searcher);
    AddFix(miss_m);
    const v1::Estimate estimate = Stand(80);
    ASSERT_NE(estimate.status(), v1::Estimate::STARTING) << miss_m.x();
    EXPECT_LT(EnuOffset(kParkingPlace, FromProto(estimate.position())).norm(), 0.01);
  }
}

TEST_F(MapStart, KeepsTheRoughPositionWhenTheClockIsSet) {
  Stand(2, false);
  time_ns += 3'600'000'000'000;
  EXPECT_NE(Stand(8).status(), v1::Estimate::STARTING);
}

/// Gives one answer wherever it is asked, and keeps the questions.
class Oracle : public SweepMatcher {
 public:
  MatchResult Match(const SweepView& /*sweep*/, Time /*time*/, const Motion& prior) override {
    return {.status = MatchStatus::kMatched, .pose = prior.pose};
  }

  MatchResult Search(const SweepView& /*sweep*/, Time /*time*/, const Motion& /*guess*/,
                     const SearchArea& area) override {
    areas.push_back(area);
    MatchResult result = answer;
    if (std::isinf(area.structure_radius_m)) result.status = in_whole_map;
    return result;
  }

  MapFrame frame() const override { return map; }

  int64_t WholeMapSearches() const {
    return std::ranges::count(areas, INFINITY, &SearchArea::structure_radius_m);
  }

  MatchResult answer{.status = MatchStatus::kMatched, .pose = {kParkingPlace}};
  MatchStatus in_whole_map = MatchStatus::kMatched;
  MapFrame map{.has_structure = true, .middle = Displace(kParkingPlace, {300, 0, 0})};
  std::vector<SearchArea> areas;
};

class MapStarterAlone : public ::testing::Test {
 protected:
  /// Stands for some tenths of a second, maybe with precise fixes. Tells whether it has started.
  bool Starts(int tenths, std::optional<double> fix_east_m = std::nullopt) {
    for (int tenth = 0; tenth < tenths && !starter.found(); ++tenth) {
      time += std::chrono::milliseconds(100);
      starter.AddImu({.time = time, .specific_force_mps2 = -GravityEnu(kParkingPlace)});
      if (fix_east_m) {
        starter.AddFix(
            {.time = time,
             .value = ins::AntennaMeasurement{Displace(kParkingPlace, {*fix_east_m, 0, 0}),
                                              4e-4 * Eigen::Matrix3d::Identity()}});
      }
      starter.AddSweep({}, time, oracle);
    }
    return starter.found().has_value();
  }

  Oracle oracle;
  MapStarter starter{MapSearchOptions()};
  Time time;
};

TEST_F(MapStarterAlone, GivesAFixItsChanceAndThenSearchesTheWholeMapOnce) {
  EXPECT_FALSE(Starts(10));
  EXPECT_TRUE(oracle.areas.empty());
  EXPECT_TRUE(Starts(10));
  EXPECT_EQ(oracle.WholeMapSearches(), 1);
}

TEST_F(MapStarterAlone, APlaceThatStandsOutOnlyNearbyIsNoStart) {
  oracle.in_whole_map = MatchStatus::kAmbiguous;
  EXPECT_FALSE(Starts(100));
  EXPECT_THAT(starter.waiting_for(), ::testing::HasSubstr("several in the map fit"));
  EXPECT_LE(oracle.WholeMapSearches(), 3);
}

TEST_F(MapStarterAlone, SaysWhyAMapCannotBeSearchedWhole) {
  oracle.map.middle.reset();
  EXPECT_FALSE(Starts(30));
  EXPECT_THAT(starter.waiting_for(), ::testing::HasSubstr("too large"));
  oracle.map.has_structure = false;
  EXPECT_FALSE(Starts(1));
  EXPECT_THAT(starter.waiting_for(), ::testing::HasSubstr("no structure"));
  EXPECT_TRUE(oracle.areas.empty());
}

TEST_F(MapStarterAlone, AFailingHintTakesTurnsWithTheWholeMapAndStaysFavoured) {
  starter.SetHint({.place = kParkingPlace});
  oracle.answer.status = oracle.in_whole_map = MatchStatus::kPoorFit;
  EXPECT_FALSE(Starts(100));
  EXPECT_GE(oracle.WholeMapSearches(), 2);
  EXPECT_GT(std::ssize(oracle.areas), 12 + 2 * oracle.WholeMapSearches());
  for (const SearchArea& area : oracle.areas) EXPECT_TRUE(area.favoured && area.radius_m > 0);
}

TEST_F(MapStarterAlone, AnOperatorsRadiusChoosesTheBayAndRefusesAnother) {
  starter.SetHint({.place = Displace(kParkingPlace, {8, 0, 0}), .radius_m = 1.5});
  EXPECT_FALSE(Starts(5));
  EXPECT_THAT(starter.waiting_for(), ::testing::HasSubstr("at the given pose"));
  EXPECT_EQ(oracle.areas.front().favoured.value().radius_m, 1.5);
  starter.SetHint({.place = Displace(kParkingPlace, {1, 0, 0}), .radius_m = 1.5});
  EXPECT_TRUE(Starts(3));
  EXPECT_LT(oracle.areas.back().favoured.value().radius_m, 3);
}

TEST_F(MapStarterAlone, APlaceThatAPreciseFixContradictsIsNoStart) {
  EXPECT_FALSE(Starts(50, 5));
  EXPECT_THAT(starter.waiting_for(), ::testing::HasSubstr("metres from the fix"));
  EXPECT_TRUE(Starts(20, 3));
  EXPECT_EQ(oracle.WholeMapSearches(), 0);
}

TEST(Twins, AVaguePriorAmongThemGetsNoSharpMatch) {
  for (const bool has_twin : {false, true}) {
    Oracle oracle;
    oracle.answer = {.status = MatchStatus::kAmbiguous, .has_twin = has_twin};
    SweepTracker tracker{FusionOptions()};
    const SweepPrior prior{.motion = {{kParkingPlace}}, .position_sigma_m = 1.5};
    for (int sweep = 0; sweep < 3; ++sweep) {
      const Time time(std::chrono::milliseconds(100 * sweep));
      EXPECT_EQ(tracker.Track({}, time, prior, oracle).report.value().match.status,
                has_twin ? MatchStatus::kAmbiguous : MatchStatus::kMatched);
    }
    EXPECT_NEAR(oracle.areas.at(0).favoured.value().radius_m, 6, 1);
  }
}

}  // namespace
}  // namespace wayfix::test
