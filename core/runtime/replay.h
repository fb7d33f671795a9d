#pragma once

#include <functional>
#include <optional>

#include "core/fusion/localizer.h"
#include "core/log/log_reader.h"
#include "wayfix/v1/live.pb.h"

namespace wayfix::live {

/// Nothing unless the log is a recording of the service. Throws an Error if it is too new. Call
/// Select() on the log afterwards.
std::optional<v1::LiveSetup> ReadSetup(LogReader& log);

struct ReplayListener {
  /// Each estimate of filter 1.
  std::function<void(const v1::Estimate&)> estimate;
  /// Each frame in its turn, with what filter 2 made of it. One that filter 2 never saw is dropped
  /// as an overflow. `sweep_number` counts the log's sweeps from 0.
  std::function<void(const v1::Frame&, uint64_t sweep_number, const LocalizerOutput&)> frame;
};

struct ReplayCounts {
  /// Estimates in the recording that the replay gave again to the bit, and those that it did not.
  uint64_t same_estimates = 0;
  uint64_t different_estimates = 0;
  /// The frames that filter 2 never saw.
  std::map<Sensor, uint64_t> skipped;
};

/// Does on one thread what a Pipeline did on two, in the recorded order. `localizer` must be new.
ReplayCounts Replay(LogReader& log, Localizer& localizer, const ReplayListener& listener);

}  // namespace wayfix::live
