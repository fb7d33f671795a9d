#include "core/runtime/zmq/service.h"

#include <zmq.h>

#include <utility>

#include "core/base/error.h"
#include "core/runtime/priority.h"

namespace wayfix::live {
namespace {

using std::chrono::milliseconds;

ServiceOptions RefuseExposure(ServiceOptions options) {
  for (const std::string& address : {options.addresses.frames, options.addresses.output}) {
    RequireProtection(address, !options.secret_key.empty() || options.insecure);
  }
  return options;
}

}  // namespace

Service::Service(ServiceOptions options)
    : options_(RefuseExposure(std::move(options))),
      frames_claim_(options_.addresses.frames),
      output_claim_(options_.addresses.output) {
  // Beyond this a sender is made to wait, and loses nothing.
  constexpr int kFramesPerSender = 64;
  // Beyond this a subscriber misses messages, and holds nobody up.
  constexpr int kMessagesPerSubscriber = 1000;
  // A subscriber sends only its handshake and its subscriptions.
  constexpr int64_t kMaxSubscriberBytes = 4096;
  constexpr int kLastWordsMs = 200;

  const ScopedPriority priority(options_.priority);
  frames_.emplace(context_, ZMQ_PULL);
  frames_->SetInt(ZMQ_RCVHWM, kFramesPerSender);
  frames_->LimitMessages(kMaxSweepBytes);
  output_.emplace(context_, ZMQ_PUB);
  output_->SetInt(ZMQ_SNDHWM, kMessagesPerSubscriber);
  output_->SetInt(ZMQ_LINGER, kLastWordsMs);
  output_->LimitMessages(kMaxSubscriberBytes);
  if (!options_.secret_key.empty()) {
    gatekeeper_.emplace(context_, options_.client_keys);
    for (Socket* socket : {&*frames_, &*output_}) {
      socket->SetInt(ZMQ_CURVE_SERVER, 1);
      socket->SetBytes(ZMQ_CURVE_SECRETKEY, options_.secret_key);
      socket->SetBytes(ZMQ_ZAP_DOMAIN, "wayfix");
    }
  }
  frames_->Bind(options_.addresses.frames);
  output_->Bind(options_.addresses.output);
}

void Service::Start(Pipeline& pipeline) {
  const ScopedPriority priority(options_.priority);
  thread_ = std::thread([this, &pipeline] {
    try {
      Run(pipeline);
    } catch (...) {
      failure_ = std::current_exception();
    }
    ended_ = true;
  });
}

void Service::Stop() {
  Join();
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

v1::Health Service::health() const {
  const std::scoped_lock lock(mutex_);
  return health_;
}

std::optional<v1::Estimate> Service::last_good() const {
  const std::scoped_lock lock(mutex_);
  return last_good_;
}

void Service::Join() {
  stopping_ = true;
  if (thread_.joinable()) thread_.join();
}

void Service::Run(Pipeline& pipeline) {
  constexpr milliseconds kHealthPeriod(100);
  constexpr milliseconds kIdleStep(10);
  constexpr milliseconds kLongestDrain(200);
  for (Clock::time_point health_due = Clock::now(); !stopping_;) {
    if (!TakeNext(pipeline, kIdleStep)) pipeline.Exchange();
    if (Clock::now() < health_due) continue;
    Publish(Describe(pipeline), false);
    health_due = Clock::now() + kHealthPeriod;
  }

  const Clock::time_point deadline = Clock::now() + kLongestDrain;
  while (Clock::now() < deadline && TakeNext(pipeline, kIdleStep)) continue;
  pipeline.Exchange();
  v1::Health last = Describe(pipeline);
  last.set_status(v1::Estimate::LOST);
  last.set_map_status(v1::Estimate::LOST);
  last.set_reason("the service has stopped");
  Publish(std::move(last), true);
}

bool Service::TakeNext(Pipeline& pipeline, milliseconds timeout) {
  std::optional<SharedBytes> message = frames_->Receive(timeout);
  if (!message) return false;
  const Clock::time_point received = Clock::now();
  pipeline.Take(*std::move(message), [this, received](const v1::Estimate& estimate) {
    *estimate_.mutable_estimate() = estimate;
    estimate_.SerializeToString(&buffer_);
    output_->Send(buffer_);
    published_ = Clock::now();
    latencies_.Add(*published_ - received);
  });
  return true;
}

v1::Health Service::Describe(const Pipeline& pipeline) const {
  v1::Health health;
  pipeline.Describe(health);
  if (!published_) {
    health.set_reason("waiting for a usable IMU sample");
    return health;
  }
  const v1::Estimate& estimate = estimate_.estimate();
  health.set_time_ns(estimate.time_ns());
  health.set_estimate_age_s(ToSeconds(Clock::now() - *published_));
  const bool is_fresh = health.estimate_age_s() <= options_.imu_timeout_s;
  health.set_status(is_fresh ? estimate.status() : v1::Estimate::LOST);
  health.set_map_status(is_fresh ? estimate.map_status() : v1::Estimate::LOST);
  const char* const silence =
      health.imu_samples() > 0 ? "no usable IMU samples are coming" : "no usable frames are coming";
  health.set_reason(is_fresh ? estimate.reason() : silence);
  health.set_latency_p99_s(ToSeconds(latencies_.Percentile(0.99)));
  health.set_latency_max_s(ToSeconds(latencies_.max()));
  return health;
}

void Service::Publish(v1::Health health, bool is_last) {
  v1::Output output;
  *output.mutable_health() = std::move(health);
  output_->Send(output.SerializeAsString());
  // A reader must not hold filter 1 up, and can as well see the next one.
  std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock && is_last) lock.lock();
  if (!lock) return;
  health_.Swap(output.mutable_health());
  if (estimate_.estimate().map_status() == v1::Estimate::GOOD) last_good_ = estimate_.estimate();
}

}  // namespace wayfix::live
