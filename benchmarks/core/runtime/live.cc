// Measures the live service from outside, as a process of its own on Unix sockets.
//
//   live_benchmark drive LOG MAP SLOW_MS PRIORITY   A log in real time, each match SLOW_MS at least
//   live_benchmark hour                             An hour on a circle, faster than real time

#include <spdlog/spdlog.h>

#include <algorithm>
#include <future>
#include <iostream>
#include <map>
#include <thread>

#include "benchmarks/core/runtime/circle_drive.h"
#include "benchmarks/core/runtime/service_process.h"
#include "core/fusion/lidar_input.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "core/runtime/open_matcher.h"
#include "core/runtime/priority.h"
#include "core/runtime/zmq/client.h"

namespace wayfix {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

/// Keeps its core busy until each match has taken so long.
class SlowedMatcher : public SweepMatcher {
 public:
  SlowedMatcher(std::unique_ptr<Matcher> matcher, milliseconds least)
      : matcher_(std::move(matcher)), least_(least) {}

  MatchResult Match(const SweepView& sweep, Time time, const Motion& prior) override {
    const Clock::time_point end = Clock::now() + least_;
    MatchResult result = matcher_->Match(sweep, time, prior);
    while (Clock::now() < end) continue;
    return result;
  }

  MatchResult Search(const SweepView& sweep, Time time, const Motion& guess,
                     const SearchArea& area) override {
    return matcher_->Search(sweep, time, guess, area);
  }

 private:
  std::unique_ptr<Matcher> matcher_;
  milliseconds least_;
};

/// Returns the first health for which `is_last` holds.
v1::Health Listen(live::Subscriber& subscriber,
                  const std::function<bool(const v1::Health&)>& is_last,
                  const std::function<void(const v1::Estimate&)>& take = nullptr) {
  while (const std::optional<v1::Output> output = subscriber.Receive(std::chrono::seconds(60))) {
    if (output->has_estimate() && take) take(output->estimate());
    if (output->has_health() && is_last(output->health())) return output->health();
  }
  throw Error("the service has fallen silent");
}

struct TimedMessage {
  Duration due;
  std::string bytes;
  bool is_sweep = false;
  std::optional<int64_t> sample_ns;
};

std::vector<TimedMessage> LoadMessages(LogReader& log) {
  std::vector<TimedMessage> messages;
  std::optional<int64_t> first_ns;
  for (v1::Frame frame; log.Next(frame);) {
    if (!first_ns) first_ns = ArrivalTimeNs(frame);
    messages.push_back(
        {Duration(ArrivalTimeNs(frame) - *first_ns), frame.SerializeAsString(), frame.has_sweep()});
    if (frame.has_imu()) messages.back().sample_ns = frame.imu().time_ns();
  }
  return messages;
}

void MeasureDrive(const std::string& path, const std::string& map, int slow_ms, int priority) {
  constexpr Duration kStartUp = std::chrono::seconds(5);
  LogReader log(path);
  const ServiceProcess service(log.rig(), priority, [&] {
    return std::make_unique<SlowedMatcher>(
        OpenMatcher(map, {}, ToLidarRig(log.rig()).value(), "auto"), milliseconds(slow_ms));
  });
  const std::vector<TimedMessage> messages = LoadMessages(log);
  const auto samples = static_cast<uint64_t>(std::ranges::count_if(
      messages, [](const TimedMessage& message) { return message.sample_ns.has_value(); }));

  live::Sender lidar(service.addresses().frames);
  const live::ScopedPriority like_the_service(priority);
  live::Sender others(service.addresses().frames);
  live::Subscriber subscriber(service.addresses().output);
  Listen(subscriber, [](const v1::Health&) { return true; });
  std::map<int64_t, Clock::time_point> sent;
  std::map<int64_t, Clock::time_point> received;
  uint64_t good = 0;
  auto listening = std::async(std::launch::async, [&] {
    return Listen(
        subscriber, [&](const v1::Health& health) { return health.imu_samples() == samples; },
        [&](const v1::Estimate& estimate) {
          received[estimate.time_ns()] = Clock::now();
          good += estimate.status() == v1::Estimate::GOOD ? 1 : 0;
        });
  });

  const Clock::time_point start = Clock::now() + milliseconds(500);
  std::optional<double> start_up_cpu_s;
  for (const TimedMessage& message : messages) {
    std::this_thread::sleep_until(start + message.due);
    if (message.due >= kStartUp && !start_up_cpu_s) start_up_cpu_s = service.CpuSeconds();
    if (message.sample_ns) sent[*message.sample_ns] = Clock::now();
    (message.is_sweep ? lidar : others).Send(message.bytes);
  }
  const double cpu_s = service.CpuSeconds();
  const double span_s = ToSeconds(messages.back().due);
  const v1::Health health = listening.get();
  if (!start_up_cpu_s) throw Error("{}: is too short", path);

  std::vector<double> trips_ms;
  trips_ms.reserve(received.size());
  for (const auto& [time_ns, at] : received)
    trips_ms.push_back(1e3 * ToSeconds(at - sent.at(time_ns)));
  std::ranges::sort(trips_ms);
  fmt::print(
      "| {} ms | {} | {:.2f} ms | {:.2f}, {:.2f}, {:.1f} ms | {:.3f}, {:.3f} | {} of {} | {:.0f} % "
      "| "
      "{} | {:.0f} MB |\n",
      slow_ms, priority, 1e3 * health.latency_p99_s(), trips_ms.at(trips_ms.size() / 2),
      trips_ms.at(trips_ms.size() * 99 / 100), trips_ms.back(),
      (cpu_s - *start_up_cpu_s) / (span_s - ToSeconds(kStartUp)), cpu_s / span_s, received.size(),
      samples, 100.0 * good / samples, health.dropped_sweeps(), service.ResidentMegabytes());
}

void MeasureHour() {
  constexpr uint64_t kSamples = 3600 * CircleDrive::kImuHz;
  constexpr uint64_t kSamplesPerRow = kSamples / 6;
  // A tenth of a second is sent at once, and this pause follows its estimates.
  constexpr uint64_t kSamplesPerBurst = CircleDrive::kImuHz / 10;
  constexpr milliseconds kPause(3);
  const ServiceProcess service({}, 0, [] { return std::make_unique<CircleDrive>(); });
  live::Sender sender(service.addresses().frames);
  live::Subscriber subscriber(service.addresses().output);
  v1::Health health = Listen(subscriber, [](const v1::Health&) { return true; });
  uint64_t estimates = 0;
  uint64_t good = 0;
  double worst_m = 0;
  const auto hear = [&] {
    const v1::Output output = subscriber.Receive(std::chrono::seconds(60)).value();
    if (output.has_health()) health = output.health();
    if (!output.has_estimate()) return;
    ++estimates;
    if (output.estimate().status() != v1::Estimate::GOOD) return;
    ++good;
    worst_m = std::max(worst_m, CircleDrive::ErrorOf(output.estimate()));
  };

  const Clock::time_point start = Clock::now();
  for (uint64_t sample = 0; sample < kSamples; ++sample) {
    for (const v1::Frame& frame : CircleDrive::FramesAt(sample)) sender.Send(frame);
    if ((sample + 1) % kSamplesPerBurst != 0) continue;
    while (std::max(estimates, health.imu_samples()) <= sample) hear();
    std::this_thread::sleep_for(kPause);
    if ((sample + 1) % kSamplesPerRow != 0 && sample + 1 != 60 * CircleDrive::kImuHz) continue;
    fmt::print("minute {}: {:.1f} MB resident\n", (sample + 1) / CircleDrive::kImuHz / 60,
               service.ResidentMegabytes());
  }
  while (health.imu_samples() < kSamples || health.waiting_frames() > 0) hear();
  uint64_t fused = 0;
  for (const v1::Health::Count& count : health.outcomes()) {
    if (count.sensor() == "imu" && count.outcome() == "used") fused = count.frames();
  }
  fmt::print(
      "{} samples sent in {:.0f} s, {} estimates received, {} samples fused, {} good (at worst "
      "{:.3f} m off), {} sweeps dropped\n",
      kSamples, ToSeconds(Clock::now() - start), estimates, fused, good, worst_m,
      health.dropped_sweeps());
}

}  // namespace
}  // namespace wayfix

int main(int argc, char** argv) {
  try {
    spdlog::set_level(spdlog::level::off);
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.size() == 5 && words[0] == "drive") {
      wayfix::MeasureDrive(words[1], words[2], std::stoi(words[3]), std::stoi(words[4]));
    } else if (words.size() == 1 && words[0] == "hour") {
      wayfix::MeasureHour();
    } else {
      std::cerr << "usage: live_benchmark drive LOG MAP SLOW_MS PRIORITY | hour\n";
      return 2;
    }
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
