#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// timings.json, the one file of a run that differs between two replays of the same log.

namespace wayfix::eval {

/// The matcher's time for one sweep, near the prior and in a wide search.
struct SweepTiming {
  uint64_t sweep = 0;
  std::optional<double> match_ms;
  std::optional<double> search_ms;
};

struct Timings {
  /// The time that the IMU's samples span, and how long it took to read and replay the log.
  double log_s = 0;
  double replay_s = 0;
  uint64_t peak_memory_bytes = 0;
  std::vector<SweepTiming> sweeps;
};

std::string FormatTimings(const Timings& timings);

/// Throws an Error if the file is damaged or too new.
Timings ReadTimings(const std::filesystem::path& path);

}  // namespace wayfix::eval
