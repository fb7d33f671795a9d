// Holds every back end to the reference, stage by stage.

#include <cmath>
#include <limits>

#include "core/formats/import/kitti_import.h"
#include "core/fusion/lidar_input.h"
#include "core/lidar/backend/reference_backend.h"
#include "core/lidar/make_plan.h"
#include "core/log/log_reader.h"
#include "test/core/lidar/backends.h"
#include "test/support/street/street.h"

namespace wayfix::test {
namespace {

using namespace std::chrono_literals;

/// A matcher on the back end under test, beside one on the reference.
class Pair {
 public:
  Pair(const MatcherOptions& options, const LidarRig& rig, const std::shared_ptr<const Map>& map,
       const BackendFactory& factory)
      : plan_(MakePlan(options)),
        tested_(options, rig, map, factory),
        oracle_(options, rig, map, MakeReferenceBackend) {}

  /// Back ends round differently, so a point on a cell's border may fall on either side. The
  /// tolerances allow for that, and are far below what one cell of offset changes.
  MatchResult ExpectAgreement(const SweepView& sweep, const Motion& prior) {
    time_ += 100ms;
    const MatchResult expected = oracle_.Match(sweep, time_, prior);
    MatchResult actual = tested_.Match(sweep, time_, prior);
    EXPECT_EQ(actual.status, expected.status);
    EXPECT_EQ(actual.invalid_points, expected.invalid_points);
    EXPECT_NEAR(actual.cells, expected.cells, 2 + 1e-3 * expected.cells);
    EXPECT_NEAR(actual.intensity_weight, GammaOfOwnCosts(), 1e-3);
    const PoseError difference = Difference(actual.pose, expected.pose);
    EXPECT_LT(difference.horizontal_m, 0.003);
    EXPECT_LT(difference.height_m, 0.001);
    EXPECT_LT(difference.heading_deg, 0.01);
    EXPECT_LT(difference.tilt_deg, 0.002);
    const double sigma_m = std::sqrt(expected.covariance(0, 0));
    EXPECT_NEAR(std::sqrt(actual.covariance(0, 0)), sigma_m, 0.2 * sigma_m);
    ExpectSameSearch();
    return actual;
  }

 private:
  /// The weight swings with the few cells that rounding moves, so it is checked against the scalar
  /// filter on the back end's own costs, which are in turn held to the reference's.
  float GammaOfOwnCosts() {
    const std::vector<OffsetCosts> costs = tested_.backend().LatestSearch().costs;
    std::vector<float> memory(HistogramFilter<SoloTeam>::kGrids * costs.size());
    HistogramFilter filter(SoloTeam(), plan_.search.side, plan_.histogram, memory.data());
    return filter.Update(costs.data(), {}).gamma;
  }

  void ExpectSameSearch() {
    const SearchGrids actual = tested_.backend().LatestSearch();
    const SearchGrids expected = oracle_.backend().LatestSearch();
    ASSERT_EQ(actual.costs.size(), expected.costs.size());
    const auto worst_share = [&](float OffsetCosts::* cue, float least) {
      float worst = 0;
      for (size_t index = 0; index < actual.costs.size(); ++index) {
        const float wanted = expected.costs[index].*cue;
        const float share = std::abs(actual.costs[index].*cue - wanted) / std::max(wanted, least);
        if (!(share <= worst)) worst = share;  // Keeps a NaN.
      }
      return worst;
    };
    EXPECT_LT(worst_share(&OffsetCosts::overlap_cells, 1000), 0.01);
    EXPECT_LT(worst_share(&OffsetCosts::intensity, 5000), 0.03);
    EXPECT_LT(worst_share(&OffsetCosts::altitude_m2, 100), 0.03);
    float moved_belief = 0;
    for (size_t index = 0; index < actual.belief.size(); ++index) {
      moved_belief += std::abs(actual.belief[index] - expected.belief[index]) / 2;
    }
    EXPECT_LT(moved_belief, 0.05);
  }

  Plan plan_;
  Matcher tested_;
  Matcher oracle_;
  Time time_;
};

using Agreement = OnBackend;

TEST_P(Agreement, AlongADriveThatMovesTheWindow) {
  const Street street;
  const StreetMap map(street, -2, 10);
  Pair pair({}, Street::Rig(), map.map(), Factory());
  for (const double east_m : {0.0, 1.2, 9.0, -1.0}) {
    const Motion prior = Disturbed(street.MotionAt(east_m), {0.4, -0.3, 0.2}, {0.2, -0.1, 0.8});
    EXPECT_EQ(pair.ExpectAgreement(street.Scan(east_m, 1).view(), prior).status,
              MatchStatus::kMatched);
  }
}

TEST_P(Agreement, AtTheLimitsOfTheSearchSettings) {
  const Street street{.range_m = 13, .points = 8001};
  const StreetMap map(street);
  for (const SearchOptions& search :
       {SearchOptions{7, 5, 4, 0.05}, SearchOptions{33, 30, 1e5, 2.55},
        SearchOptions{.window_cells = window::kMaxSearchSide}}) {
    SCOPED_TRACE(search.window_cells);
    Pair pair({.search = search}, Street::Rig(), map.map(), Factory());
    pair.ExpectAgreement(street.Scan(0, 2).view(), Disturbed(street.MotionAt(0), {0.1, 0.1, 0}));
  }
}

TEST_P(Agreement, WithThePapersMethodAlone) {
  const Street street{.points = 40'000};
  const StreetMap map(street);
  MatcherOptions options;
  options.alignment = {.heading = AlignmentOptions::Heading::kLucasKanade,
                       .fit_altitude = false,
                       .fit_gain = false,
                       .refine = false};
  options.histogram = {.lambda = 200, .normalize_costs = false, .covariance_from_posterior = true};
  Pair pair(options, Street::Rig(), map.map(), Factory());
  pair.ExpectAgreement(street.Scan(0, 3).view(),
                       Disturbed(street.MotionAt(0), {-0.3, 0.2, 0}, {0, 0, -0.7}));
}

TEST_P(Agreement, OnBrokenEmptyAndUntimedSweeps) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const Street street;
  const StreetMap map(street);
  const Motion prior = street.MotionAt(0);
  Pair pair({}, Street::Rig(), map.map(), Factory());
  Cloud cloud = street.Scan(0, 4);
  cloud.x_m[5] = NAN;
  cloud.z_m[700] = -kInfinity;
  cloud.intensity[701] = NAN;
  cloud.time_offset_s[702] = kInfinity;
  cloud.Add(1e30F, -3e38F, 0, 5);
  cloud.Add(9, 9, -1, -1e30F, 1e20F);
  cloud.Add(9, 9, -1, 1e38F);
  cloud.Add(0, NAN, 0, 5);
  EXPECT_EQ(pair.ExpectAgreement(cloud.view(), prior).invalid_points, 5);
  EXPECT_EQ(pair.ExpectAgreement({}, prior).status, MatchStatus::kTooFewPoints);

  cloud = Street{.speed_mps = 0, .turn_rate_radps = 0}.Scan(0, 5);
  cloud.time_offset_s.clear();
  EXPECT_LT(Difference(pair.ExpectAgreement(cloud.view(), prior).pose, prior.pose).horizontal_m,
            0.02);
}

TEST_P(Agreement, OnAHugeSweepWithCrowdedCellsAndPointsAtTheWindowsEdge) {
  const Street street{.range_m = 60, .points = 40'000};
  const StreetMap map(street, 0, 0);
  Cloud cloud = street.Scan(0, 6);
  for (int copy = 0; copy < 520'000; ++copy) cloud.Add(8 + copy % 40, 3, -1.5F, 100);
  MatcherOptions options{.points = {.max_range_m = 59}};
  Pair pair(options, Street::Rig(), map.map(), Factory());
  EXPECT_EQ(pair.ExpectAgreement(cloud.view(), street.MotionAt(0)).status, MatchStatus::kMatched);
}

TEST_P(Agreement, OnRealSweeps) {
  const auto drive = Recording("kitti/2011_09_26/2011_09_26_drive_0060_sync");
  WAYFIX_NEED_RECORDING(drive);
  const ScratchFolder scratch;
  kitti::Import(drive, scratch / "log", [](double /*share*/) {});
  LogReader log(scratch / "log", {.kinds = {v1::Frame::kSweep}, .sweeps = Slice::Parse(":6:2")});
  const LidarRig rig = ToLidarRig(log.rig()).value();
  const Trajectory reference = log.ReadReferenceTrajectory();
  const auto motion_of = [&](const v1::Sweep& sweep) {
    return reference.MotionAt(FromUnixNanoseconds(sweep.time_ns()), 100ms).value();
  };
  MapWriter writer(scratch / "map");
  MapBuilder builder(writer);
  v1::Frame frame;
  while (log.Next(frame)) builder.Add(ViewOf(frame.sweep()).value(), motion_of(frame.sweep()), rig);
  builder.Finish();

  Pair pair({}, rig, std::make_shared<Map>(scratch / "map"), Factory());
  log.Select({.kinds = {v1::Frame::kSweep}, .sweeps = Slice::Parse("1:6:2")});
  while (log.Next(frame)) {
    const Motion prior = Disturbed(motion_of(frame.sweep()), {-0.4, 0.3, 0}, {0, 0, 0.9});
    EXPECT_EQ(pair.ExpectAgreement(ViewOf(frame.sweep()).value(), prior).status,
              MatchStatus::kMatched);
  }
}

INSTANTIATE_TEST_SUITE_P(, Agreement,
                         ::testing::Values("Cpu", "CpuAvx2", "CpuSse4", "CpuScalar", "Harness",
                                           "Device"),
                         ParameterName);

}  // namespace
}  // namespace wayfix::test
