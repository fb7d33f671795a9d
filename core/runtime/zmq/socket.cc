#include "core/runtime/zmq/socket.h"

#include <zmq.h>

#include <cerrno>

#include "core/base/error.h"

namespace wayfix::live {
namespace {

void Require(bool succeeded, std::string_view what) {
  if (!succeeded) throw Error("{}: {}", what, zmq_strerror(zmq_errno()));
}

struct OwnedMessage {
  OwnedMessage() { zmq_msg_init(&message); }
  OwnedMessage(const OwnedMessage&) = delete;
  OwnedMessage& operator=(const OwnedMessage&) = delete;
  ~OwnedMessage() { zmq_msg_close(&message); }

  zmq_msg_t message;
};

}  // namespace

Context::Context() : handle_(zmq_ctx_new()) { Require(handle_ != nullptr, "cannot start ZeroMQ"); }

Context::~Context() {
  while (zmq_ctx_term(handle_) != 0 && zmq_errno() == EINTR) continue;
}

Socket::Socket(Context& context, int type) : handle_(zmq_socket(context.handle_, type)) {
  Require(handle_ != nullptr, "cannot make a socket");
  SetInt(ZMQ_LINGER, 0);
}

Socket::~Socket() { zmq_close(handle_); }

void Socket::SetInt(int option, int value) {
  SetBytes(option, {reinterpret_cast<const char*>(&value), sizeof value});
}

void Socket::SetBytes(int option, std::string_view value) {
  Require(zmq_setsockopt(handle_, option, value.data(), value.size()) == 0,
          "cannot set up a socket");
}

void Socket::LimitMessages(int64_t bytes) {
  SetBytes(ZMQ_MAXMSGSIZE, {reinterpret_cast<const char*>(&bytes), sizeof bytes});
}

void Socket::Bind(const std::string& address) {
  const std::string what = address + ": cannot listen";
  SetInt(ZMQ_IPV6, address.find('[') != std::string::npos ? 1 : 0);
  Require(zmq_bind(handle_, address.c_str()) == 0, what);
}

void Socket::Connect(const std::string& address) {
  const std::string what = address + ": cannot connect";
  SetInt(ZMQ_IPV6, address.find('[') != std::string::npos ? 1 : 0);
  Require(zmq_connect(handle_, address.c_str()) == 0, what);
}

bool Socket::Send(std::string_view bytes, bool more) {
  while (zmq_send(handle_, bytes.data(), bytes.size(), more ? ZMQ_SNDMORE : 0) < 0) {
    if (zmq_errno() == EAGAIN) return false;
    Require(zmq_errno() == EINTR, "cannot send");
  }
  return true;
}

std::optional<SharedBytes> Socket::Receive(std::chrono::milliseconds timeout) {
  // A message up to this size may lie in a larger buffer of ZeroMQ's, and would keep all of it.
  constexpr size_t kLargestCopy = 8192;
  if (receive_timeout_ != timeout) SetInt(ZMQ_RCVTIMEO, static_cast<int>(timeout.count()));
  receive_timeout_ = timeout;
  const auto owner = std::make_shared<OwnedMessage>();
  if (zmq_msg_recv(&owner->message, handle_, 0) < 0) {
    Require(zmq_errno() == EAGAIN || zmq_errno() == EINTR, "cannot receive");
    return std::nullopt;
  }
  has_more_ = zmq_msg_more(&owner->message) != 0;
  const std::string_view view(static_cast<const char*>(zmq_msg_data(&owner->message)),
                              zmq_msg_size(&owner->message));
  return view.size() <= kLargestCopy ? Share(std::string(view)) : SharedBytes{view, owner};
}

}  // namespace wayfix::live
