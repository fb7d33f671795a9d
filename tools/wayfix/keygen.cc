#include "tools/wayfix/keygen.h"

#include <fmt/format.h>

#include "core/runtime/zmq/keys.h"

namespace wayfix::cli {

void Keygen(const std::string& name) {
  live::WriteNewKeyPair(name);
  fmt::print("{0}.public\n{0}.secret\n", name);
}

}  // namespace wayfix::cli
