#include "core/fusion/delay_buffer.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <map>

#include "core/fusion/health.h"
#include "core/fusion/start.h"
#include "test/support/scenario/true_motion.h"

namespace wayfix::test {
namespace {

constexpr int kImuPeriodMs = 50;

Time AtMs(int milliseconds) { return TrueMotion().TimeAt(milliseconds / 1000.0); }

FusionOptions ShortBuffer() {
  FusionOptions options;
  options.delay.buffer_s = 0.5;
  options.gate.lidar_lockout_s = 0.1;
  options.gate.lockout_count = 2;
  return options;
}

DelayBuffer StartBuffer() {
  const ins::NavState first = TrueMotion().StateAt(0);
  const ins::FilterState state =
      StartFromGiven({first.time, first.pose, first.velocity_enu_mps}, {}, ins::kTacticalImu);
  return {ShortBuffer(),
          ins::kTacticalImu,
          {.filter = state, .start = first.time},
          TrueMotion().ImuAt(0)};
}

void AdvanceTo(int end_ms, DelayBuffer& buffer, std::vector<Verdict>& verdicts) {
  for (Time time = buffer.newest().filter.nav.time; time < AtMs(end_ms);) {
    time += std::chrono::milliseconds(kImuPeriodMs);
    buffer.Advance(TrueMotion().ImuAt(ToSeconds(time - AtMs(0))), verdicts);
  }
}

Measurement MeasureAt(int time_ms, Sensor sensor, double east_error_m) {
  Pose pose = TrueMotion().StateAt(time_ms / 1000.0).pose;
  pose.position = Displace(pose.position, {east_error_m, 0, 0});
  ins::PoseMeasurement lidar{.pose = pose, .has_height = true, .has_heading = true};
  ins::AntennaMeasurement gnss{.position = pose.position};
  for (int i = 0; i < 6; ++i) lidar.covariance(i, i) = gnss.covariance_enu_m2(i / 2, i / 2) = 1e-3;
  const Time time = AtMs(time_ms);
  if (sensor == Sensor::kLidar) return {time, time, lidar};
  const Eigen::Vector3d velocity_mps = TrueMotion().StateAt(time_ms / 1000.0).velocity_enu_mps;
  if (sensor == Sensor::kGnss) return {time, time, gnss, FixVelocity{velocity_mps, 0.1}};
  return {time, time, WheelMeasurement{velocity_mps.norm() + 3 * east_error_m}};
}

/// Every number of the end state and every verdict, to the bit.
std::string Replay(const std::multimap<int, Measurement>& by_arrival_ms) {
  DelayBuffer buffer = StartBuffer();
  std::vector<Verdict> verdicts;
  for (const auto& [arrival_ms, measurement] : by_arrival_ms) {
    AdvanceTo(arrival_ms / kImuPeriodMs * kImuPeriodMs, buffer, verdicts);
    if (const std::optional<Outcome> refusal = buffer.Insert(measurement))
      throw Error("{}", Name(*refusal));
  }
  AdvanceTo(1600, buffer, verdicts);
  std::string result = MakeEstimate(ShortBuffer(), buffer.newest()).DebugString();
  buffer.Drain(verdicts);
  for (const Verdict& verdict : verdicts) {
    result += fmt::format("{} {}\n", Name(verdict.outcome), verdict.innovation.value_or(-1));
  }
  return result;
}

TEST(DelayBuffer, AnyArrivalOrderWithinTheBufferEndsInTheSameState) {
  std::string all_results;
  EXPECT_TRUE(rc::check([&] {
    const auto pick = [](int min, int max) {
      return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(min, max + 1));
    };
    std::multimap<int, Measurement> in_order;
    std::multimap<int, Measurement> shuffled;
    // Times fall on the IMU's samples and between them, and the sensors often share one.
    for (const Sensor sensor : {Sensor::kLidar, Sensor::kGnss, Sensor::kWheel}) {
      for (int time_ms = 25 * pick(1, 6); time_ms <= 1000; time_ms += 25 * pick(1, 8)) {
        const double error_m = pick(0, 2) == 0 ? 2 : pick(-3, 3) * 0.01;
        const Measurement measurement = MeasureAt(time_ms, sensor, error_m);
        in_order.emplace(time_ms, measurement);
        shuffled.emplace(time_ms + pick(-450, 500), measurement);
      }
    }
    const std::string expected = Replay(in_order);
    RC_ASSERT(Replay(shuffled) == expected);
    all_results += expected;
  }));
  for (const char* outcome : {"\nused ", "\noutlier ", "\nreset ", "\nredundant "}) {
    EXPECT_NE(all_results.find(outcome), std::string::npos) << "no case had" << outcome;
  }
}

TEST(DelayBuffer, ALateMeasurementMovesThePresentState) {
  DelayBuffer buffer = StartBuffer();
  std::vector<Verdict> verdicts;
  AdvanceTo(500, buffer, verdicts);
  const Geodetic before = buffer.newest().filter.nav.pose.position;
  ASSERT_EQ(buffer.Insert(MeasureAt(333, Sensor::kGnss, 0.1)), std::nullopt);
  EXPECT_NEAR(EnuOffset(before, buffer.newest().filter.nav.pose.position).x(), 0.1, 0.03);
}

TEST(DelayBuffer, DropsWhatIsOutsideItOrAlreadyInIt) {
  DelayBuffer buffer = StartBuffer();
  EXPECT_EQ(buffer.Insert(MeasureAt(-10, Sensor::kGnss, 0)), Outcome::kBeforeStart);
  std::vector<Verdict> verdicts;
  AdvanceTo(1000, buffer, verdicts);
  const std::string before = MakeEstimate({}, buffer.newest()).DebugString();
  EXPECT_EQ(buffer.Insert(MeasureAt(499, Sensor::kGnss, 0)), Outcome::kTooOld);
  EXPECT_EQ(buffer.Insert(MeasureAt(1501, Sensor::kGnss, 0)), Outcome::kAheadOfImu);
  EXPECT_EQ(MakeEstimate({}, buffer.newest()).DebugString(), before);
  EXPECT_EQ(buffer.Insert(MeasureAt(500, Sensor::kGnss, 0)), std::nullopt);
  EXPECT_EQ(buffer.Insert(MeasureAt(500, Sensor::kGnss, 0)), Outcome::kDuplicate);
}

TEST(DelayBuffer, GivesTheStateBetweenSamplesAndPastTheNewest) {
  DelayBuffer buffer = StartBuffer();
  std::vector<Verdict> verdicts;
  AdvanceTo(1000, buffer, verdicts);
  for (const int time_ms : {777, 1000, 1080}) {
    const Geodetic truth = TrueMotion().StateAt(time_ms / 1000.0).pose.position;
    EXPECT_LT(HorizontalDistance(buffer.StateAt(AtMs(time_ms)).nav.pose.position, truth), 1e-3);
  }
}

}  // namespace
}  // namespace wayfix::test
