#include <gtest/gtest.h>

#include <random>

#include "core/geo/convert.h"
#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

TEST(HardScenes, AWrongRtkFixIsRefusedWithOrWithoutTheLidar) {
  // Wrong integers move a fix by a few wavelengths, and it still claims centimetres.
  for (const bool lidar : {true, false}) {
    const ScenarioRun run =
        Scenario{.duration_s = 16, .lidar = lidar, .gnss_fault = Offset(10, 13, 0.6, 0.4)}.Run();
    EXPECT_EQ(run.Count(Sensor::kGnss, Outcome::kOutlier), 15);
    EXPECT_LT(run.MaxError(), 0.3) << "half of the jump";
    EXPECT_EQ(run.At(12).estimate.status(), v1::Estimate::DEGRADED);
    EXPECT_EQ(run.At(16).estimate.status(), v1::Estimate::GOOD);
  }
}

TEST(HardScenes, RoughFixesFromReflectedSignalsDoNotShakeTheLidar) {
  Scenario scenario{.duration_s = 14,
                    .gnss_quality = v1::GnssFix::CODE_DIFFERENTIAL,
                    .gnss_sigma_m = 1,
                    .gnss_fault = Offset(5, 14, 30)};
  const ScoredEstimate supported = scenario.Run().At(12);
  EXPECT_EQ(supported.estimate.status(), v1::Estimate::GOOD);
  EXPECT_LT(supported.estimate.horizontal_bound_m(), 0.2);
  scenario.options.gate.witness_sigma_m = 2;
  EXPECT_EQ(scenario.Run().At(12).estimate.status(), v1::Estimate::DEGRADED);
}

TEST(HardScenes, ABlindedLidarLeavesThePoseToTheFixesAndComesBack) {
  Scenario scenario;
  int sweep = 0;
  scenario.change_match = [&sweep](const Motion& prior, MatchResult& match) {
    if (sweep++ / 50 == 1) match = {.status = MatchStatus::kTooFewPoints, .pose = prior.pose};
  };
  const ScenarioRun run = scenario.Run();
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kNoMatch), 50);
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kUsed), 149);
  EXPECT_LT(run.MaxError(), 0.1);
  EXPECT_EQ(run.At(9).estimate.status(), v1::Estimate::GOOD);
}

TEST(HardScenes, AMovedLaneLineOnAnOutdatedMapIsNotFollowed) {
  // For 8 s only one sweep in twenty fits, only across the road, and 0.4 m to the side.
  Scenario scenario{.motion = SpeedChange(13, 13, 0, 1), .duration_s = 18, .gnss = false};
  const Eigen::Vector3d along(std::sin(scenario.motion.course_rad),
                              std::cos(scenario.motion.course_rad), 0);
  int sweep = -1;
  scenario.change_match = [&](const Motion& prior, MatchResult& match) {
    ++sweep;
    if (sweep < 60 || sweep >= 140) return;
    if (sweep % 20 != 19) {
      match = {.status = MatchStatus::kPoorFit, .pose = prior.pose};
      return;
    }
    match.pose.position = Displace(match.pose.position, {0.4 * along.y(), -0.4 * along.x(), 0});
    for (int entry = 0; entry < 4; ++entry) {
      match.covariance(entry / 2, entry % 2) += 900 * along[entry / 2] * along[entry % 2];
    }
  };
  const ScenarioRun run = scenario.Run();
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kNoMatch), 80);
  EXPECT_EQ(run.ShareInsideBound(), 1);
  EXPECT_EQ(run.At(17).estimate.status(), v1::Estimate::GOOD);
}

TEST(HardScenes, AHardStopCostsNoMeasurement) {
  const ScenarioRun run =
      Scenario{.motion = SpeedChange(25, 0, 3, 7), .duration_s = 10, .wheel = true}.Run();
  for (const Sensor sensor : {Sensor::kLidar, Sensor::kGnss, Sensor::kWheel}) {
    EXPECT_EQ(run.Count(sensor, Outcome::kOutlier), 0) << Name(sensor);
  }
  EXPECT_LT(run.MaxError(), 0.06);
}

TEST(HardScenes, TracksInTheSouthAndOverAZonesEdgeTheEquatorAndTheDateLine) {
  // Each but the first crosses its line after about 100 m.
  for (const auto& [latitude_deg, longitude_deg] :
       {std::pair{-33.9, -70.7}, {48.0, 11.9987}, {-0.0003, 30.0}, {-16.8, 179.9991}}) {
    const ScenarioRun run =
        Scenario{.motion = {.origin = {Radians(latitude_deg), Radians(longitude_deg), 50}},
                 .duration_s = 14,
                 .start_given = false}
            .Run();
    EXPECT_LT(run.MaxError(3), 0.06) << latitude_deg;
    EXPECT_LT(run.At(14).heading_error_deg, 0.05) << latitude_deg;
    EXPECT_EQ(run.ShareInsideBound(), 1) << latitude_deg;
  }
}

/// The errors and the claims at the end of 1 km of featureless tunnel.
struct TunnelExit {
  double along_m = 0;
  double along_sigma_m = 0;
  double max_across_m = 0;
  double share_inside_bound = 0;
};

/// Each match is 30 m long and 3 cm wide, about an axis that is off by `min_deg` to 2 degrees.
/// Along the tunnel it is up to 1.2 m from its prior, whatever the truth.
TunnelExit DriveThroughTunnel(Scenario scenario, double min_deg) {
  const double course_rad = scenario.motion.course_rad;
  const Eigen::Vector3d along(std::sin(course_rad), std::cos(course_rad), 0);
  const Eigen::Vector3d across(along.y(), -along.x(), 0);
  std::mt19937 random(scenario.seed);
  scenario.change_match = [&](const Motion& prior, MatchResult& match) {
    const double shift_m = std::uniform_real_distribution(-1.2, 1.2)(random);
    const double to_prior_m = along.dot(EnuOffset(match.pose.position, prior.pose.position));
    match.pose.position = Displace(match.pose.position, along * (to_prior_m + shift_m));
    const double axis_rad =
        course_rad + Radians(std::uniform_real_distribution(min_deg, 2.0)(random));
    const Eigen::Vector3d axis_m(30 * std::sin(axis_rad), 30 * std::cos(axis_rad), 0);
    for (int entry = 0; entry < 4; ++entry) {
      match.covariance(entry / 2, entry % 2) += axis_m[entry / 2] * axis_m[entry % 2];
    }
  };
  const ScenarioRun run = scenario.Run();
  TunnelExit exit{.share_inside_bound = run.ShareInsideBound()};
  for (const ScoredEstimate& scored : run.estimates) {
    const Eigen::Vector3d error_m = EnuOffset(scenario.motion.StateAt(scored.time_s).pose.position,
                                              FromProto(scored.estimate.position()));
    exit.along_m = along.dot(error_m);
    exit.max_across_m = std::max(exit.max_across_m, std::abs(across.dot(error_m)));
  }
  const v1::Estimate& last = run.estimates.back().estimate;
  exit.along_sigma_m = std::sqrt(last.pose_covariance(0) + last.pose_covariance(7));
  return exit;
}

TEST(HardScenes, AFeaturelessTunnelGivesNoCertaintyAlongItAndNoErrorAcrossIt) {
  Scenario scenario{
      .motion = SpeedChange(30, 30, 0, 1), .duration_s = 33.4, .imu_hz = 25, .gnss = false};
  for (scenario.seed = 1; scenario.seed <= 4; ++scenario.seed) {
    const TunnelExit exit = DriveThroughTunnel(scenario, scenario.seed % 2 == 0 ? 0 : -2);
    // The doubt in the first velocity alone, which nothing in the tunnel can lessen.
    EXPECT_GT(exit.along_sigma_m, scenario.options.start.given_velocity_sigma_mps * 33.4);
    EXPECT_LT(std::abs(exit.along_m), 3 * exit.along_sigma_m);
    EXPECT_LT(exit.max_across_m, 0.1);
    EXPECT_EQ(exit.share_inside_bound, 1);
  }
  scenario.options.sweeps.blind_sigma_m = 1000;
  EXPECT_LT(DriveThroughTunnel(scenario, -2).along_sigma_m, 1)
      << "taken at their word, the matches do mislead";
}

TEST(HardScenes, ASharpMatchIsNotBelievedWhileThePriorIsVagueAlongTheTunnel) {
  Scenario scenario{
      .motion = SpeedChange(30, 30, 0, 1), .duration_s = 24, .imu_hz = 25, .gnss = false};
  const Eigen::Vector2d axis_m = 30 * Eigen::Vector2d(std::sin(scenario.motion.course_rad),
                                                      std::cos(scenario.motion.course_rad));
  int sweep = 0;
  scenario.change_match = [&](const Motion& /*prior*/, MatchResult& match) {
    if (sweep++ >= 200) return;
    for (int entry = 0; entry < 4; ++entry) {
      match.covariance(entry / 2, entry % 2) += axis_m[entry / 2] * axis_m[entry % 2];
    }
  };
  const ScenarioRun run = scenario.Run();
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kUsed), 200);
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kPriorTooUncertain), 39);
}

}  // namespace
}  // namespace wayfix::test
