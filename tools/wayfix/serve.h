#pragma once

#include <string>
#include <vector>

#include "core/log/config_sources.h"
#include "tools/wayfix/near.h"

namespace wayfix::cli {

struct ServeArguments {
  std::string rig;
  std::string map;
  NearArguments near;
  /// Read at the start unless `near` says where, and written while the pose is good.
  std::string last_pose;
  std::string backend = "auto";
  ConfigSources config;
  /// Empty means the default socket.
  std::string frames;
  std::string output;
  std::string key;
  std::vector<std::string> allowed;
  bool insecure = false;
  /// A new file, or a folder to make one in.
  std::string record;
  double imu_timeout_s = 0.25;
  int priority = 0;
};

/// Runs until SIGINT or SIGTERM.
void Serve(const ServeArguments& arguments);

}  // namespace wayfix::cli
