#pragma once

#include <string>

namespace wayfix::cli {

struct PlayArguments {
  std::string log;
  double speed = 1;
  /// Empty means the default socket.
  std::string frames;
  std::string key;
  std::string server_key;
  bool insecure = false;
};

void Play(const PlayArguments& arguments);

}  // namespace wayfix::cli
