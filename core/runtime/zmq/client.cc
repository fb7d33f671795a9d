#include "core/runtime/zmq/client.h"

#include <zmq.h>

#include <utility>

#include "core/base/error.h"

namespace wayfix::live {
namespace {

constexpr int kPatienceMs = 5000;

}  // namespace

Sender::Sender(std::string address, const std::optional<ClientKeys>& keys)
    : address_(std::move(address)), socket_(context_, ZMQ_PUSH) {
  constexpr int kMaxUnsent = 64;
  socket_.SetInt(ZMQ_IMMEDIATE, 1);  // Nothing is queued for a service that is not there.
  socket_.SetInt(ZMQ_SNDHWM, kMaxUnsent);
  socket_.SetInt(ZMQ_SNDTIMEO, kPatienceMs);
  socket_.SetInt(ZMQ_LINGER, kPatienceMs);
  if (keys) {
    socket_.SetBytes(ZMQ_CURVE_SERVERKEY, keys->server_key);
    socket_.SetBytes(ZMQ_CURVE_PUBLICKEY, keys->own.public_key);
    socket_.SetBytes(ZMQ_CURVE_SECRETKEY, keys->own.secret_key);
  }
  socket_.Connect(address_);
}

void Sender::Send(std::string_view message) {
  if (socket_.Send(message)) return;
  socket_.SetInt(ZMQ_LINGER, 0);
  throw Error("{}: nothing took a frame for {} s; is wayfix serve there, and are the keys right?",
              address_, kPatienceMs / 1000);
}

Subscriber::Subscriber(const std::string& address, int max_waiting) : socket_(context_, ZMQ_SUB) {
  socket_.SetInt(ZMQ_RCVHWM, max_waiting);
  socket_.SetBytes(ZMQ_SUBSCRIBE, "");
  socket_.Connect(address);
}

std::optional<v1::Output> Subscriber::Receive(std::chrono::milliseconds timeout) {
  const std::optional<SharedBytes> message = socket_.Receive(timeout);
  if (!message) return std::nullopt;
  v1::Output output;
  if (!output.ParseFromArray(message->view.data(), static_cast<int>(message->view.size()))) {
    throw Error("a message from the service is no wayfix.v1.Output");
  }
  return output;
}

}  // namespace wayfix::live
