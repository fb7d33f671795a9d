#include "core/runtime/zmq/gatekeeper.h"

#include <zmq.h>

#include <algorithm>
#include <utility>

namespace wayfix::live {

Gatekeeper::Gatekeeper(Context& context, std::vector<std::string> client_keys)
    : socket_(context, ZMQ_REP), client_keys_(std::move(client_keys)) {
  socket_.Bind("inproc://zeromq.zap.01");
  thread_ = std::thread([this] {
    while (!stopping_) AnswerNextRequest();
  });
}

Gatekeeper::~Gatekeeper() {
  stopping_ = true;
  thread_.join();
}

void Gatekeeper::AnswerNextRequest() {
  enum Part : size_t {
    kVersion,
    kRequestId,
    kDomain,
    kAddress,
    kIdentity,
    kMechanism,
    kKey,
    kParts
  };
  std::vector<std::string> request;
  do {
    const std::optional<SharedBytes> part = socket_.Receive(std::chrono::milliseconds(50));
    if (part) request.emplace_back(part->view);
    if (request.empty()) return;
  } while (socket_.has_more());

  const bool admitted = request.size() == kParts && request[kMechanism] == "CURVE" &&
                        std::ranges::count(client_keys_, request[kKey]) > 0;
  request.resize(kParts);
  socket_.Send("1.0", true);
  socket_.Send(request[kRequestId], true);
  socket_.Send(admitted ? "200" : "400", true);
  socket_.Send(admitted ? "OK" : "unknown key", true);
  socket_.Send("", true);  // The user's name.
  socket_.Send("");        // Metadata.
}

}  // namespace wayfix::live
