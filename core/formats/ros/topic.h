#pragma once

#include <cstdint>
#include <string>

namespace wayfix::ros {

struct Topic {
  std::string name;
  /// As ROS 1 spells it: "sensor_msgs/Imu".
  std::string type;
  /// "ros1", "cdr", or one that cannot be read.
  std::string encoding;
  uint64_t messages = 0;
};

}  // namespace wayfix::ros
