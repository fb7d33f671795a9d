#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include "test/support/errors.h"
#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

using Spoil = std::function<void(v1::Frame&)>;

/// Sends a spoilt copy after one sound frame, which must be counted and change nothing.
void ExpectDropped(v1::Frame::ContentCase kind, Sensor sensor, Outcome outcome,
                   const Spoil& spoil) {
  const Scenario scenario{.duration_s = 3.5, .imu_hz = 10};
  std::vector<v1::Frame> frames = scenario.Frames();
  static const std::string kSound = scenario.Run(frames).estimates.back().estimate.DebugString();
  auto place = frames.begin() + static_cast<ptrdiff_t>(frames.size() * 3 / 4);
  while (place->content_case() != kind) ++place;
  v1::Frame copy = *place;
  spoil(copy);
  frames.insert(place + 1, std::move(copy));
  const ScenarioRun run = scenario.Run(frames);
  EXPECT_EQ(run.Count(sensor, outcome), 1) << Name(sensor) << " " << Name(outcome);
  EXPECT_EQ(run.estimates.back().estimate.DebugString(), kSound);
}

template <typename Message>
void Shift(Message* message, double seconds) {
  message->set_time_ns(message->time_ns() + FromSeconds(seconds).count());
}

TEST(BadFrames, ImuSamplesAreCountedAndDropped) {
  const auto expect = [](Outcome outcome, const std::function<void(v1::Imu*)>& spoil) {
    ExpectDropped(v1::Frame::kImu, Sensor::kImu, outcome,
                  [&](v1::Frame& frame) { spoil(frame.mutable_imu()); });
  };
  expect(Outcome::kDuplicate, [](v1::Imu*) {});
  expect(Outcome::kOutOfOrder, [](v1::Imu* imu) { Shift(imu, -0.05); });
  expect(Outcome::kClockJump, [](v1::Imu* imu) { Shift(imu, 3600); });
  expect(Outcome::kMalformed, [](v1::Imu* imu) { imu->set_time_ns(INT64_MIN); });
  expect(Outcome::kMalformed, [](v1::Imu* imu) { imu->clear_specific_force_mps2(); });
  expect(Outcome::kMalformed, [](v1::Imu* imu) { imu->mutable_angular_rate_radps()->set_y(NAN); });
  expect(Outcome::kMalformed,
         [](v1::Imu* imu) { imu->mutable_specific_force_mps2()->set_z(1e300); });
}

TEST(BadFrames, FixesAreCountedAndDropped) {
  const auto expect = [](Outcome outcome, const std::function<void(v1::GnssFix*)>& spoil) {
    ExpectDropped(v1::Frame::kGnssFix, Sensor::kGnss, outcome,
                  [&](v1::Frame& frame) { spoil(frame.mutable_gnss_fix()); });
  };
  expect(Outcome::kDuplicate, [](v1::GnssFix*) {});
  expect(Outcome::kTooOld, [](v1::GnssFix* fix) { Shift(fix, -2.1); });
  expect(Outcome::kAheadOfImu, [](v1::GnssFix* fix) { Shift(fix, 18); });
  expect(Outcome::kMalformed, [](v1::GnssFix* fix) { fix->set_arrival_time_ns(INT64_MAX); });
  expect(Outcome::kMalformed, [](v1::GnssFix* fix) { fix->clear_position(); });
  expect(Outcome::kMalformed, [](v1::GnssFix* fix) { fix->mutable_position()->set_height_m(NAN); });
  expect(Outcome::kMalformed, [](v1::GnssFix* fix) { fix->add_covariance_enu_m2(1); });
  for (const double variance : {0.0, -1.0, double{NAN}, double{INFINITY}, 1e300}) {
    expect(Outcome::kMalformed, [=](v1::GnssFix* fix) { fix->set_covariance_enu_m2(4, variance); });
  }
}

TEST(BadFrames, SweepsAreCountedAndNeverReachTheMatcher) {
  const auto expect = [](Outcome outcome, const std::function<void(v1::Sweep*)>& spoil) {
    ExpectDropped(v1::Frame::kSweep, Sensor::kLidar, outcome,
                  [&](v1::Frame& frame) { spoil(frame.mutable_sweep()); });
  };
  expect(Outcome::kDuplicate, [](v1::Sweep*) {});
  expect(Outcome::kTooOld, [](v1::Sweep* sweep) { Shift(sweep, -2.2); });
  expect(Outcome::kAheadOfImu, [](v1::Sweep* sweep) { Shift(sweep, 1); });
  expect(Outcome::kMalformed, [](v1::Sweep* sweep) { sweep->add_y_m(1); });
  expect(Outcome::kMalformed, [](v1::Sweep* sweep) { sweep->add_time_offset_s(0); });
  expect(Outcome::kMalformed, [](v1::Sweep* sweep) {
    for (auto* values : {sweep->mutable_x_m(), sweep->mutable_y_m(), sweep->mutable_z_m(),
                         sweep->mutable_intensity()}) {
      values->Resize(SweepView::kMaxPoints + 1, 0);
    }
  });
}

TEST(BadFrames, OtherKindsAreCounted) {
  ExpectDropped(v1::Frame::kImu, Sensor::kUnknown, Outcome::kMalformed,
                [](v1::Frame& frame) { frame.Clear(); });
  ExpectDropped(v1::Frame::kImu, Sensor::kGnssRaw, Outcome::kMalformed,
                [](v1::Frame& frame) { frame.mutable_gnss_raw(); });
  ExpectDropped(v1::Frame::kImu, Sensor::kWheel, Outcome::kMalformed,
                [](v1::Frame& frame) { frame.mutable_wheel_speed()->set_speed_mps(NAN); });
}

TEST(BadFrames, ANaNFromTheMatcherIsDropped) {
  const ScenarioRun run = Scenario{.duration_s = 3, .lidar_fault = Offset(1, 2, NAN)}.Run();
  EXPECT_EQ(run.Count(Sensor::kLidar, Outcome::kMalformed), 10);
  EXPECT_LT(run.MaxError(), 0.1);
}

ScenarioRun RunWithImuGap(double from_s, double to_s) {
  const Scenario scenario;
  std::vector<v1::Frame> frames = scenario.Frames();
  std::erase_if(frames, [&](const v1::Frame& frame) {
    const Time time = FromUnixNanoseconds(frame.imu().time_ns());
    return time > scenario.motion.TimeAt(from_s) && time < scenario.motion.TimeAt(to_s);
  });
  return scenario.Run(frames);
}

TEST(BadFrames, AShortGapOfTheImuIsBridged) {
  const ScenarioRun run = RunWithImuGap(5, 6.5);
  EXPECT_EQ(run.counts.restarts, 0);
  EXPECT_EQ(run.ShareInsideBound(), 1);
  EXPECT_LT(run.MaxError(7.5), 0.1);
}

TEST(BadFrames, ALongGapOfTheImuMakesItStartAgain) {
  const ScenarioRun run = RunWithImuGap(5, 12);
  EXPECT_EQ(run.counts.restarts, 1);
  EXPECT_GT(run.At(12).time_s, 13) << "it has no pose until it has started again";
  EXPECT_LT(run.MaxError(15), 0.1);
}

TEST(BadFrames, SenselessOptionsAndRigsAreRefused) {
  EXPECT_THAT(ErrorOf([] { const Localizer localizer({.delay = {.buffer_s = -1}}, {}); }),
              ::testing::StartsWith("fusion.delay.buffer_s is -1"));
  v1::Rig rig;
  rig.mutable_antenna_position_m()->set_x(NAN);
  EXPECT_THAT(ErrorOf([&] { const Localizer localizer({}, rig); }),
              ::testing::HasSubstr("antenna_position_m"));
}

}  // namespace
}  // namespace wayfix::test
