#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "core/runtime/latency_histogram.h"
#include "core/runtime/pipeline.h"
#include "core/runtime/zmq/address.h"
#include "core/runtime/zmq/gatekeeper.h"
#include "core/runtime/zmq/socket.h"

namespace wayfix::live {

struct ServiceOptions {
  Addresses addresses;
  /// If set, both sockets use CURVE and admit only the clients with these public keys.
  std::string secret_key;
  std::vector<std::string> client_keys;
  /// Allows an address that is not local with no keys.
  bool insecure = false;
  /// After so long with no estimate, the health is LOST.
  double imu_timeout_s = 0.25;
  /// The real-time priority of filter 1 and the sockets, or 0.
  int priority = 0;
};

/// A Pipeline between two sockets: it pulls frames, and publishes estimates and its health.
class Service {
 public:
  /// Listens, but takes nothing until Start(). Throws an Error if it cannot, or if it would be open
  /// to the network with neither keys nor `insecure`.
  explicit Service(ServiceOptions options);
  ~Service() { Join(); }

  /// Starts filter 1's thread, which has `pipeline` to itself until Stop().
  void Start(Pipeline& pipeline);

  /// Takes the frames that have already come, and publishes a last health, which is LOST. Throws
  /// what has ended the thread, if anything did.
  void Stop();

  /// These two are for any thread. The health is the one that was published last.
  bool has_ended() const { return ended_; }
  v1::Health health() const;

  /// The newest estimate that was good in the map when a health was published. For any thread.
  std::optional<v1::Estimate> last_good() const;

 private:
  using Clock = std::chrono::steady_clock;

  void Join();
  void Run(Pipeline& pipeline);
  /// Returns whether a message came.
  bool TakeNext(Pipeline& pipeline, std::chrono::milliseconds timeout);
  v1::Health Describe(const Pipeline& pipeline) const;
  void Publish(v1::Health health, bool is_last);

  const ServiceOptions options_;
  AddressClaim frames_claim_;
  AddressClaim output_claim_;
  Context context_;
  std::optional<Gatekeeper> gatekeeper_;
  std::optional<Socket> frames_;
  std::optional<Socket> output_;

  // Filter 1's thread's.
  v1::Output estimate_;  // The newest.
  std::string buffer_;
  std::optional<Clock::time_point> published_;
  LatencyHistogram latencies_;
  std::exception_ptr failure_;

  // Shared.
  mutable std::mutex mutex_;
  v1::Health health_;
  std::optional<v1::Estimate> last_good_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> ended_ = false;

  std::thread thread_;
};

}  // namespace wayfix::live
