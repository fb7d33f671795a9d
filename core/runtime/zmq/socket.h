#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "core/runtime/packet.h"

// Owners of ZeroMQ's handles. Every failure is an Error.

namespace wayfix::live {

/// It must outlive its sockets. Its threads start with the first socket, and take the priority of
/// the thread that makes that.
class Context {
 public:
  Context();
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

 private:
  friend class Socket;
  void* handle_;
};

/// One thread at a time may use it.
class Socket {
 public:
  /// `type` and the options are ZeroMQ's constants. Closing it discards what is unsent.
  Socket(Context& context, int type);
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  void SetInt(int option, int value);
  void SetBytes(int option, std::string_view value);
  /// A peer that sends a longer message is disconnected.
  void LimitMessages(int64_t bytes);

  void Bind(const std::string& address);
  void Connect(const std::string& address);

  /// False if the peer did not take it within the socket's timeout. `more` parts may follow.
  bool Send(std::string_view bytes, bool more = false);
  /// Nothing if no message came in time, or a signal did.
  std::optional<SharedBytes> Receive(std::chrono::milliseconds timeout);
  /// Whether the message that came last has another part.
  bool has_more() const { return has_more_; }

 private:
  void* handle_;
  std::optional<std::chrono::milliseconds> receive_timeout_;
  bool has_more_ = false;
};

}  // namespace wayfix::live
