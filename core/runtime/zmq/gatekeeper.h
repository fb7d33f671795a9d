#pragma once

#include <atomic>
#include <string>
#include <thread>
#include <vector>

#include "core/runtime/zmq/socket.h"

namespace wayfix::live {

/// CURVE alone admits anyone who knows the server's public key. This answers ZeroMQ's
/// authentication requests (its RFC 27), and admits only the clients that it was given. It must
/// exist whenever a socket of its context listens.
class Gatekeeper {
 public:
  Gatekeeper(Context& context, std::vector<std::string> client_keys);
  ~Gatekeeper();

 private:
  void AnswerNextRequest();

  Socket socket_;
  const std::vector<std::string> client_keys_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace wayfix::live
