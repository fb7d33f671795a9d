#include "core/geo/trajectory.h"

#include <gtest/gtest.h>

#include "core/geo/rotation.h"

namespace wayfix::test {
namespace {

using namespace std::chrono_literals;

constexpr Geodetic kStart{0.8, 0.1, 50};

/// Driving east at 10 m/s while turning left at 0.2 rad/s.
TimedPose Driving(Duration elapsed) {
  const double seconds = ToSeconds(elapsed);
  return {Time(elapsed), {Displace(kStart, {10 * seconds, 0, 0}), Exp({0, 0, 0.2 * seconds})}};
}

TEST(Trajectory, InterpolatesAndReachesALittlePastItsEnds) {
  const Trajectory trajectory({Driving(200ms), Driving(0ms), Driving(100ms), Driving(100ms)});
  for (const Duration elapsed : {-20ms, 0ms, 130ms, 250ms}) {
    const Motion motion = trajectory.MotionAt(Time(elapsed), 100ms).value();
    EXPECT_LT(EnuOffset(Driving(elapsed).pose.position, motion.pose.position).norm(), 1e-6);
    EXPECT_NEAR(motion.velocity_enu_mps.x(), 10, 1e-5);
    EXPECT_NEAR(motion.angular_rate_body_radps.z(), 0.2, 1e-9);
  }
}

TEST(Trajectory, HasNoPoseInAGapOrFarOutside) {
  const Trajectory trajectory({Driving(0ms), Driving(100ms), Driving(5s)});
  EXPECT_FALSE(trajectory.PoseAt(Time(-100ms)));
  EXPECT_FALSE(trajectory.PoseAt(Time(2s)));
  EXPECT_TRUE(trajectory.PoseAt(Time(5s)));
  EXPECT_FALSE(Trajectory({}).PoseAt(Time(0s)));
}

}  // namespace
}  // namespace wayfix::test
