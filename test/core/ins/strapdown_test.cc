#include "core/ins/strapdown.h"

#include <gtest/gtest.h>

#include "test/support/scenario/true_motion.h"

namespace wayfix::test {
namespace {

struct Drift {
  double position_m;
  double attitude_rad;
};

Drift DeadReckon(const TrueMotion& motion, double duration_s, double rate_hz) {
  ins::NavState state = motion.StateAt(0);
  ins::ImuSample previous = motion.ImuAt(0);
  for (int i = 1; i <= duration_s * rate_hz; ++i) {
    const ins::ImuSample sample = motion.ImuAt(i / rate_hz);
    state = ins::Integrate(state, previous, sample);
    previous = sample;
  }
  const Pose truth = motion.StateAt(duration_s).pose;
  return {EnuOffset(truth.position, state.pose.position).norm(),
          truth.q_enu_body.angularDistance(state.pose.q_enu_body)};
}

TEST(Strapdown, FollowsAMinuteOfWeavingAnywhereOnEarth) {
  for (const Geodetic origin :
       {Geodetic{Radians(48), Radians(11), 500}, Geodetic{Radians(-34), Radians(179.995), 10},
        Geodetic{Radians(78), Radians(-15), 3000}}) {
    const Drift drift = DeadReckon({.origin = origin, .speed_mps = 30}, 60, 200);
    EXPECT_LT(drift.position_m, 0.01) << Degrees(origin.latitude_rad);
    EXPECT_LT(drift.attitude_rad, 1e-6) << Degrees(origin.latitude_rad);
  }
}

TEST(Strapdown, StandsStillOnTheTurningEarth) {
  const Drift drift = DeadReckon({.speed_mps = 0, .liveliness = 0}, 300, 10);
  EXPECT_LT(drift.position_m, 1e-3);
  EXPECT_LT(drift.attitude_rad, 1e-9);
}

TEST(Strapdown, ErrorFallsWithTheSquareOfTheInterval) {
  const double ratio = DeadReckon({}, 10, 10).position_m / DeadReckon({}, 10, 20).position_m;
  EXPECT_NEAR(ratio, 4, 0.3);
}

TEST(Strapdown, InterpolatesBetweenSamplesAndHoldsOutside) {
  const TrueMotion motion;
  const ins::ImuSample before{motion.TimeAt(0), {0, 0, 8}, {1, 0, 0}};
  const ins::ImuSample after{motion.TimeAt(1), {0, 0, 12}, {3, 0, 0}};
  EXPECT_EQ(ins::Interpolate(before, after, motion.TimeAt(0.25)).specific_force_mps2.z(), 9);
  EXPECT_EQ(ins::Interpolate(before, after, motion.TimeAt(0.25)).angular_rate_radps.x(), 1.5);
  EXPECT_EQ(ins::Interpolate(before, after, motion.TimeAt(2)).angular_rate_radps.x(), 3);
  EXPECT_EQ(ins::Interpolate(before, after, motion.TimeAt(-1)).angular_rate_radps.x(), 1);
}

}  // namespace
}  // namespace wayfix::test
