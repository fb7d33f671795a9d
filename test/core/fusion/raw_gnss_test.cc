// RTK inside the fusion, under a simulated sky.

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <algorithm>

#include "core/geo/convert.h"
#include "core/gnss/frames.h"
#include "test/core/gnss/simulated_sky.h"
#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

namespace sky = gnss::simulated;

/// At 30 m/s, where the 4 ms by which the receiver's clock is off are 12 cm.
const Scenario& SkyDrive() {
  static const Scenario kDrive{.motion = {.start = gnss::ToUtc(sky::kStart),
                                          .origin = FromEcef(sky::RoverPosition(0)),
                                          .speed_mps = 30},
                               .duration_s = 16,
                               .start_given = false,
                               .lidar = false,
                               .gnss = false};
  return kDrive;
}

Eigen::Vector3d AntennaOnSkyDrive(double seconds) {
  const Pose pose = SkyDrive().motion.StateAt(seconds).pose;
  const Eigen::Vector3d lever_arm_m = FromProto(SkyDrive().Rig().antenna_position_m());
  return ToEcef(Displace(pose.position, pose.q_enu_body * lever_arm_m));
}

/// The scenario's frames, with two late epochs a second.
std::vector<v1::Frame> SkyFrames(const Scenario& scenario = SkyDrive()) {
  constexpr double kDelayS = 0.2;
  std::vector<v1::Frame> frames = scenario.Frames();
  const auto add = [&frames](gnss::Record record, bool from_rover, double arrival_s) {
    *frames.emplace_back().mutable_gnss_raw() =
        gnss::ToFrame({std::move(record), from_rover, sky::kStart + FromSeconds(arrival_s)});
  };
  for (const gnss::Ephemeris& ephemeris : sky::Constellations()) add(ephemeris, false, 0);
  const Eigen::Vector3d base_m = sky::BasePosition();
  add(gnss::StationPosition{{base_m.x(), base_m.y(), base_m.z()}}, false, 0);
  sky::Receiver rover(AntennaOnSkyDrive, 0.004, 0.028, 1);
  sky::Receiver base = sky::Base();
  for (int epoch = 1; epoch < 30; ++epoch) {
    add(base.Observe(epoch / 2.0), false, epoch / 2.0 + kDelayS);
    add(rover.Observe(epoch / 2.0), true, epoch / 2.0 + kDelayS);
  }
  std::ranges::stable_sort(frames, {}, ArrivalOf);
  return frames;
}

TEST(RawGnss, StartsTheFilterAndGetsAnHonestPrior) {
  const ScenarioRun run = SkyDrive().Run(SkyFrames());
  EXPECT_LT(run.At(0).time_s, 2.5);
  EXPECT_LT(run.MaxError(6), 0.1);
  EXPECT_EQ(run.ShareInsideBound(), 1);
  EXPECT_EQ(run.Count(Sensor::kGnssRaw, Outcome::kUsed) +
                run.Count(Sensor::kGnssRaw, Outcome::kBeforeStart),
            29);
  int priors = 0;
  for (const auto& [prior, solution] : run.rtk) {
    if (!prior) continue;
    ++priors;
    const Eigen::Vector3d miss_m =
        prior->position_ecef_m - AntennaOnSkyDrive(ToSeconds(solution.time - sky::kStart));
    EXPECT_LT(miss_m.dot(prior->covariance_ecef_m2.inverse() * miss_m), 7.8)
        << "95 % of chi-square";
  }
  EXPECT_GT(priors, 20);
}

TEST(RawGnss, ADisputedStateIsNotOfferedAsAPrior) {
  Scenario scenario = SkyDrive();
  scenario.lidar = true;
  scenario.lidar_fault = Offset(10, 16, 1);
  const ScenarioRun run = scenario.Run(SkyFrames(scenario));
  for (const auto& [prior, solution] : run.rtk) {
    const double time_s = ToSeconds(solution.time - sky::kStart);
    if (time_s < 5) continue;
    EXPECT_EQ(prior.has_value(), time_s < 10.1) << time_s;
    EXPECT_EQ(solution.quality, gnss::Quality::kFixed) << time_s;
  }
}

TEST(RawGnss, NothingIsFusedTwice) {
  Scenario scenario = SkyDrive();
  scenario.gnss = true;
  scenario.gnss_quality = v1::GnssFix::SINGLE;
  std::vector<v1::Frame> frames;
  for (const v1::Frame& frame : SkyFrames(scenario)) {
    frames.insert(frames.end(), frame.gnss_raw().has_rover_epoch() ? 2 : 1, frame);
  }
  const ScenarioRun run = scenario.Run(frames);
  EXPECT_EQ(run.Count(Sensor::kGnssRaw, Outcome::kDuplicate), 29);
  EXPECT_GT(run.Count(Sensor::kGnssRaw, Outcome::kUsed), 20);
  EXPECT_EQ(run.Count(Sensor::kGnss, Outcome::kUsed), 0);
  EXPECT_GT(run.Count(Sensor::kGnss, Outcome::kRedundant), 70);
}

TEST(RawGnss, ASolutionCountsOnlyFromItsArrival) {
  const ScenarioRun prompt = SkyDrive().Run(SkyFrames());
  std::vector<v1::Frame> frames = SkyFrames();
  // The same order of frames, but the last epoch is stamped as arriving 0.6 s later.
  v1::GnssRaw& last = *std::find_if(frames.rbegin(), frames.rend(), [](const v1::Frame& frame) {
                         return frame.has_gnss_raw();
                       })->mutable_gnss_raw();
  last.set_arrival_time_ns(last.arrival_time_ns() + 600'000'000);
  const ScenarioRun late = SkyDrive().Run(frames);
  EXPECT_GT(late.At(15.2).estimate.horizontal_bound_m(),
            prompt.At(15.2).estimate.horizontal_bound_m());
  EXPECT_EQ(late.At(15.4).estimate.DebugString(), prompt.At(15.4).estimate.DebugString());
}

}  // namespace
}  // namespace wayfix::test
