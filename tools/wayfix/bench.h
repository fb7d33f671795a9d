#pragma once

#include <optional>
#include <string>

#include "core/log/config_sources.h"
#include "core/log/slice.h"

namespace wayfix::cli {

struct BenchArguments {
  std::string log;
  std::string map;
  Slice sweeps;
  std::string backend = "auto";
  std::optional<int> window;
  std::optional<int> threads;
  int passes = 1;
  int copies = 1;
  unsigned seed = 1;
  /// The start is moved by up to this much, in east and north and in heading.
  double offset_m = 0.5;
  double turn_deg = 1;
  bool json = false;
  ConfigSources config;
};

/// Times the matcher alone, from the raw points in memory to the pose and its covariance.
void Bench(const BenchArguments& arguments);

}  // namespace wayfix::cli
