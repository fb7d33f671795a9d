#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "core/runtime/zmq/keys.h"
#include "core/runtime/zmq/socket.h"
#include "wayfix/v1/live.pb.h"

// The other ends of the service's two sockets.

namespace wayfix::live {

struct ClientKeys {
  KeyPair own;
  std::string server_key;
};

/// Sends frames, as a sensor's driver would. Give sweeps a sender of their own, or IMU samples
/// queue behind them.
class Sender {
 public:
  explicit Sender(std::string address, const std::optional<ClientKeys>& keys = std::nullopt);

  /// Throws an Error if no service takes it within a few seconds.
  void Send(std::string_view message);
  void Send(const v1::Frame& frame) { Send(frame.SerializeAsString()); }

 private:
  std::string address_;
  Context context_;
  Socket socket_;
};

class Subscriber {
 public:
  /// `max_waiting` messages may be queued on this side.
  explicit Subscriber(const std::string& address, int max_waiting = 100'000);

  /// Nothing if no message came in time.
  std::optional<v1::Output> Receive(std::chrono::milliseconds timeout);

 private:
  Context context_;
  Socket socket_;
};

}  // namespace wayfix::live
