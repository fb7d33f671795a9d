// The host side of the CUDA back end, in the harness.

#include <gmock/gmock.h>

#include "core/lidar/make_plan.h"
#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "test/cuda/harness/harness.h"
#include "test/support/street/street.h"

namespace wayfix::test {
namespace {

using harness::TheDevice;

class CudaHost : public ::testing::Test {
 protected:
  void SetUp() override { TheDevice() = {}; }

  void TearDown() override {
    EXPECT_EQ(harness::LiveResources(), 0);
    TheDevice() = {};
  }

  Matcher Make(bool use_graph = true) const {
    return {{},
            Street::Rig(),
            map.map(),
            [=](const Plan& plan) { return harness::MakeHarnessBackend(plan, use_graph); },
            [](const Plan& plan) { return MakeCpuBackend(plan); }};
  }

  MatchResult Match(Matcher& matcher, double east_m = 0) const {
    return matcher.Match(street.Scan(east_m, 1).view(), {},
                         Disturbed(street.MotionAt(east_m), {0.3, 0.3, 0}));
  }

  Street street{.points = 4000};
  StreetMap map{street, -2, 6};
};

TEST_F(CudaHost, ASweepIsOneUploadOneGraphOneDownloadAndOneWait) {
  Matcher matcher = Make();
  Match(matcher);
  TheDevice().activity = {};
  Match(matcher);
  const harness::Activity activity = TheDevice().activity;
  EXPECT_EQ(activity.uploads, 1);
  EXPECT_EQ(activity.graph_launches, 1);
  EXPECT_EQ(activity.downloads, 1);
  EXPECT_EQ(activity.waits, 1);
  EXPECT_EQ(activity.calls, 4);

  TheDevice().activity = {};
  Match(matcher, 5);  // The window moves.
  EXPECT_EQ(TheDevice().activity.uploads, 2);
  EXPECT_EQ(TheDevice().activity.waits, 1);
  EXPECT_EQ(TheDevice().activity.allocations, 0);
}

TEST_F(CudaHost, NeitherTheGraphNorTheOrderOfThreadsChangesABit) {
  Matcher with_graph = Make(true);
  const MatchResult first = Match(with_graph);
  TheDevice() = {.seed = 999};
  Matcher without_graph = Make(false);
  const MatchResult second = Match(without_graph);
  EXPECT_EQ(TheDevice().activity.graph_launches, 0);
  EXPECT_EQ(first.pose.position.longitude_rad, second.pose.position.longitude_rad);
  EXPECT_EQ(first.pose.q_enu_body.x(), second.pose.q_enu_body.x());
  EXPECT_TRUE(first.covariance == second.covariance);
}

TEST_F(CudaHost, GoesOnWithTheCpuWhicheverCallOfASweepFails) {
  constexpr int kCallsWithAWindowMove = 8;
  for (int call = 0; call < kCallsWithAWindowMove; ++call) {
    TheDevice() = {};
    Matcher matcher = Make();
    TheDevice().fails_from_call = TheDevice().activity.calls + call;
    const MatchResult result = Match(matcher);
    EXPECT_STREQ(matcher.backend().name(), "cpu") << call;
    EXPECT_THAT(matcher.device_failure(), ::testing::HasSubstr("unspecified launch failure"));
    EXPECT_LT(Difference(result.pose, street.MotionAt(0).pose).horizontal_m, 0.03);
  }
}

TEST_F(CudaHost, AFailureWhileStartingIsAnErrorAndLeaksNothing) {
  const Plan plan = MakePlan({.alignment = {.refine = false, .heading_steps_per_level = 1}});
  harness::MakeHarnessBackend(plan);
  const int calls = TheDevice().activity.calls;
  for (int call = 0; call < calls; call += 5) {
    TheDevice() = {.fails_from_call = call};
    EXPECT_THROW(harness::MakeHarnessBackend(plan), DeviceError) << call;
    EXPECT_EQ(harness::LiveResources(), 0) << call;
  }
  TheDevice() = {.present = false};
  EXPECT_THROW(harness::MakeHarnessBackend(plan), DeviceError);
}

}  // namespace
}  // namespace wayfix::test
