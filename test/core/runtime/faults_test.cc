// Faults at the service's sockets. Every estimate that comes out is held to the truth.

#include <gmock/gmock.h>

#include <limits>
#include <random>

#include "core/runtime/zmq/client.h"
#include "core/runtime/zmq/service.h"
#include "test/core/runtime/drive.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

using std::chrono::milliseconds;

void ShiftTimes(v1::Frame& frame, double offset_s) {
  const auto shift = [offset_ns = FromSeconds(offset_s).count()](auto* content) {
    content->set_time_ns(content->time_ns() + offset_ns);
    content->set_arrival_time_ns(content->arrival_time_ns() + offset_ns);
  };
  if (frame.has_imu()) shift(frame.mutable_imu());
  if (frame.has_sweep()) shift(frame.mutable_sweep());
  if (frame.has_gnss_fix()) shift(frame.mutable_gnss_fix());
}

class ServedDrive {
 public:
  explicit ServedDrive(const Scenario& scenario = {})
      : addresses{"ipc://" + (folder / "frames").string(), "ipc://" + (folder / "out").string()},
        drive(scenario),
        recorder(folder / "log", scenario.Rig(), {}),
        pipeline(drive.localizer, drive.faults, &recorder),
        service({.addresses = addresses}),
        sender(std::in_place, addresses.frames),
        subscriber(addresses.output) {
    service.Start(pipeline);
    AwaitHealth([](const v1::Health& now) { return !now.reason().empty(); });
  }

  /// Sends the drive in parts that are too short for filter 1 to coast, and waits for each.
  void DriveUntil(double end_s, const std::function<void(v1::Frame&)>& spoil = nullptr) {
    while (time_s < end_s) {
      time_s = std::min(time_s + 0.5, end_s);
      for (v1::Frame& frame : drive.TakeUntil(time_s)) {
        ShiftTimes(frame, drive.matcher.clock_offset_s);
        if (spoil) spoil(frame);
        sender->Send(frame);
        samples += frame.has_imu() ? 1 : 0;
      }
      AwaitHealth([this](const v1::Health& now) {
        return now.imu_samples() == samples && now.waiting_frames() == 0;
      });
    }
  }

  void AwaitHealth(const std::function<bool(const v1::Health&)>& holds) {
    Await([&] {
      while (const std::optional<v1::Output> output = subscriber.Receive(milliseconds(10))) {
        if (output->has_estimate()) Check(estimates.emplace_back(output->estimate()));
        if (!output->has_health()) continue;
        health = output->health();
        if (holds(health)) return true;
      }
      return false;
    });
  }

  void Check(const v1::Estimate& estimate) const {
    if (estimate.status() != v1::Estimate::GOOD) return;
    EXPECT_LE(drive.ErrorOf(estimate), estimate.horizontal_bound_m()) << "by " << time_s << " s";
  }

  void ExpectGood() const {
    EXPECT_EQ(estimates.back().status(), v1::Estimate::GOOD) << estimates.back().reason();
    EXPECT_EQ(health.estimates(), estimates.size());
  }

  ScratchFolder folder;
  live::Addresses addresses;
  LiveDrive drive;
  live::Recorder recorder;
  live::Pipeline pipeline;
  live::Service service;
  std::optional<live::Sender> sender;
  live::Subscriber subscriber;
  double time_s = 0;
  uint64_t samples = 0;
  std::vector<v1::Estimate> estimates;
  v1::Health health;
};

TEST(Service, IsLostWhileItsSenderIsGoneAndRecovers) {
  ServedDrive run;
  EXPECT_EQ(run.health.status(), v1::Estimate::STARTING);
  run.DriveUntil(2);
  run.ExpectGood();
  run.sender.reset();
  run.AwaitHealth([](const v1::Health& now) { return now.status() == v1::Estimate::LOST; });
  EXPECT_EQ(run.health.reason(), "no usable IMU samples are coming");

  run.drive.TakeUntil(run.time_s = 3);
  run.sender.emplace(run.addresses.frames);
  run.DriveUntil(8);
  EXPECT_NE(run.estimates.at(100).status(), v1::Estimate::GOOD);
  EXPECT_EQ(run.estimates.size(), run.samples);
  run.ExpectGood();

  run.service.Stop();
  run.AwaitHealth([](const v1::Health& now) { return now.reason() == "the service has stopped"; });
  EXPECT_EQ(run.health.status(), v1::Estimate::LOST);
}

TEST(Service, IsNotHeldUpByAStalledSubscriber) {
  Scenario scenario;
  scenario.imu_hz = 300;
  ServedDrive run(scenario);
  live::Subscriber stalled(run.addresses.output, 1);
  Await([&] { return stalled.Receive(milliseconds(10)).has_value(); });
  run.DriveUntil(12);
  EXPECT_EQ(run.estimates.size(), 3600);
  run.ExpectGood();

  // It has missed the estimates that found its queue full, and is served again once it reads.
  size_t received = 0;
  Await([&] {
    while (const std::optional<v1::Output> output = stalled.Receive(milliseconds(10))) {
      received += output->has_estimate() ? 1 : 0;
      if (output->health().estimates() == 3600) return true;
    }
    return false;
  });
  EXPECT_LT(received, 3600);
}

TEST(Service, CountsGarbageAndGoesOn) {
  ServedDrive run;
  run.DriveUntil(1);
  const std::string sample = run.drive.frames.front().SerializeAsString();
  v1::Frame oversized;
  oversized.mutable_gnss_fix()->mutable_covariance_enu_m2()->Resize(20'000, 1);
  for (const std::string& message :
       {std::string(), std::string("GET / HTTP/1.1"), sample.substr(0, sample.size() - 1),
        sample + sample, std::string("\x7a\x01x"), oversized.SerializeAsString()}) {
    run.sender->Send(message);
  }
  run.sender->Send("\x1a\x02\xff\xff");  // A fix on the outside only.
  run.DriveUntil(2);
  EXPECT_EQ(run.health.garbage_messages(), 6);
  EXPECT_EQ(FramesOf(run.health, "unknown", "malformed"), 1);

  for (uint32_t seed = 0; seed < 300; ++seed) {
    std::minstd_rand random(seed + 1);
    std::string noise(20 + seed, '\0');
    for (char& byte : noise) byte = static_cast<char>(random() >> 8);
    run.sender->Send(noise);
  }
  run.DriveUntil(3);
  EXPECT_EQ(run.health.garbage_messages(), 306);
  EXPECT_EQ(run.estimates.size(), 150);
  run.ExpectGood();
}

TEST(Service, DropsValuesThatAreNotFinite) {
  for (const double bad :
       {std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::infinity()}) {
    ServedDrive run;
    run.DriveUntil(1);
    int seen = 0;
    run.DriveUntil(2, [&](v1::Frame& frame) {
      if (frame.has_gnss_fix()) frame.mutable_gnss_fix()->mutable_position()->set_height_m(bad);
      if (frame.has_imu() && ++seen % 10 == 0) {
        frame.mutable_imu()->mutable_angular_rate_radps()->set_x(bad);
      }
    });
    EXPECT_EQ(FramesOf(run.health, "imu", "malformed"), 5);
    EXPECT_EQ(FramesOf(run.health, "gnss", "malformed"), 5);
    EXPECT_EQ(run.estimates.size(), 95);

    // Samples that keep coming but are of no use must not keep the status alive.
    run.DriveUntil(2.5, [&](v1::Frame& frame) {
      if (frame.has_imu()) frame.mutable_imu()->mutable_specific_force_mps2()->set_z(bad);
    });
    run.AwaitHealth([](const v1::Health& now) { return now.status() == v1::Estimate::LOST; });
    EXPECT_EQ(run.estimates.size(), 95);
    run.DriveUntil(6);
    run.ExpectGood();
  }
}

class ClockJump : public ::testing::TestWithParam<double> {};

TEST_P(ClockJump, IsNeverCalledGoodUntilThePoseIsRightAgain) {
  ServedDrive run;
  run.DriveUntil(3);
  run.ExpectGood();
  run.drive.matcher.clock_offset_s = GetParam();
  run.DriveUntil(12);
  EXPECT_NE(run.estimates.at(150).status(), v1::Estimate::GOOD);
  EXPECT_EQ(run.health.restarts(), std::abs(GetParam()) > 5 ? 1 : 0);
  run.ExpectGood();
}

INSTANTIATE_TEST_SUITE_P(Service, ClockJump, ::testing::Values(-3600, -0.93, 0.23, 3600));

TEST(Service, CoastsAndSaysWhyWhileTheMatcherFails) {
  Scenario scenario;
  scenario.gnss = false;
  ServedDrive run(scenario);
  run.DriveUntil(2);
  run.drive.matcher.broken = true;
  run.DriveUntil(5);
  EXPECT_EQ(run.estimates.back().reason(), "coasting on the IMU alone");
  EXPECT_GT(run.health.map_faults(), 0);
  EXPECT_EQ(run.health.map_fault(), "7_7.tile: it is damaged");
  run.drive.matcher.broken = false;
  run.DriveUntil(8);
  run.DriveUntil(8.1);
  run.ExpectGood();
}

}  // namespace
}  // namespace wayfix::test
