#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/check/channel.h"

namespace wayfix::check {

enum class Severity {
  kWarning,  ///< A run loses something by it, or the evidence has an innocent reading.
  kError,    ///< A run's poses would be wrong, or a sensor useless.
  kFatal,    ///< An error that is certain and ruins a run: `localize` stops for it.
};

/// An option of `wayfix repair`, such as {"--shift", "imu=-0.17"}. A switch has no value.
struct Change {
  std::string option;
  std::string value;
};

struct Finding {
  /// Stable, for scripts. docs/reference/findings.md lists them.
  std::string code;
  Severity severity = Severity::kError;
  Channel channel = kImu;
  std::string evidence;
  std::string remedy;
  /// Empty if rewriting the log cannot mend it.
  std::vector<Change> repair;
  /// Which one, if the channel is kLidar.
  size_t lidar = 0;
};

/// Such as "imu" or "lidar1".
inline std::string SubjectOf(const Finding& finding) {
  return finding.channel == kLidar ? NameOfLidar(finding.lidar)
                                   : std::string(Name(finding.channel));
}

/// A check that the log did not allow.
struct Omission {
  std::string check;
  std::string reason;
};

/// How far a channel's clock is ahead of the base's: the IMU's, or without one the reference's.
struct ClockOffset {
  Channel channel = kImu;
  Channel base = kImu;
  double offset_s = 0;
  double sigma_s = 0;
  /// "motion", "arrival" or "span".
  std::string_view basis;
};

struct Report {
  std::vector<ClockOffset> clocks;
  /// The timing of each LiDAR after the first.
  std::vector<ChannelSummary> more_lidars;
  std::vector<Finding> findings;
  /// The checks that were made, and found nothing.
  std::vector<std::string> passed;
  std::vector<Omission> omitted;
};

}  // namespace wayfix::check
