#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "tools/check/sampling.h"

namespace wayfix::check {

/// A source of a log's data, with a clock of its own.
enum Channel { kImu, kLidar, kFixes, kRaw, kWheel, kReference };

constexpr std::array<Channel, 6> kChannels{kImu, kLidar, kFixes, kRaw, kWheel, kReference};

template <typename Value>
using PerChannel = std::array<Value, kChannels.size()>;

/// As reports print it and `wayfix repair` takes it.
std::string_view Name(Channel channel);

/// "lidar" for the first, then "lidar1" and so on.
std::string NameOfLidar(size_t lidar);

/// Times are Unix seconds, which a double resolves to a microsecond or better.
constexpr double UnixSeconds(int64_t time_ns) { return 1e-9 * static_cast<double>(time_ns); }

/// The timing of one channel. Of raw GNSS data, only the rover's epochs count.
struct ChannelSummary {
  uint64_t count = 0;
  /// Frames that the localizer would drop for their content.
  uint64_t malformed = 0;
  /// False if the channel goes on beyond what was read.
  bool complete = true;
  double first_s = kUnknown;
  double last_s = kUnknown;
  /// Of a channel that was not read to its end, where its count and its rate put that.
  double expected_last_s = kUnknown;
  /// The mean step between frames, gaps aside.
  double period_s = kUnknown;
  uint64_t gaps = 0;
  double longest_gap_s = 0;
  double longest_gap_start_s = kUnknown;
  /// Frames stamped before, or the same as, the one that arrived before them.
  uint64_t steps_back = 0;
  double longest_step_back_s = 0;
  uint64_t repeats = 0;
  /// The median time from measurement to arrival.
  double latency_s = kUnknown;

  bool has_times() const { return first_s <= last_s; }
};

/// Sums up a channel's times in constant memory.
class ChannelTally {
 public:
  /// An arrival time of 0 means that none is stated.
  void Add(int64_t time_ns, int64_t arrival_time_ns, bool well_formed);
  ChannelSummary Summary() const;

 private:
  struct Steps {
    uint64_t count = 0;
    double sum_s = 0;
  };

  void StepToEarliestWaiting();
  void FindPeriodAndGaps();

  ChannelSummary summary_;
  double previous_s_ = kUnknown;
  /// Frames may arrive a little out of order, which is no gap. They are sorted here.
  std::multiset<double> waiting_s_;
  double sorted_s_ = kUnknown;
  std::map<int, Steps> steps_by_size_;
  Thinned<double> latencies_s_;
};

}  // namespace wayfix::check
