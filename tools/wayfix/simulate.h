#pragma once

#include <cstdint>
#include <string>

namespace wayfix::cli {

struct SimulateArguments {
  std::string scene;
  std::string log;
  bool mapping = false;
  uint64_t seed = 1;
  double length_m = 0;
  int beams = 64;
  std::string imu_grade = "tactical";
  double latitude_deg = 47.4;
  double longitude_deg = 10.9;
  std::string rinex_prefix;
  /// Empty, or the log that gets the poses of a mapping pass which is to have none.
  std::string truth;
};

void Simulate(const SimulateArguments& arguments);

}  // namespace wayfix::cli
