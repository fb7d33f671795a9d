#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "core/geo/time.h"

namespace wayfix {

enum class Sensor { kImu, kLidar, kGnss, kGnssRaw, kWheel, kOdometry, kPoseHint, kUnknown };

/// What became of a frame.
enum class Outcome {
  kUsed,
  kUsedHorizontally,   ///< The gate refused its height or tilt.
  kReset,              ///< The gate had locked its sensor out, and the filter gave in to it.
  kVerticalReset,      ///< The same, for height and tilt alone.
  kOutlier,            ///< The gate refused it.
  kNoMatch,            ///< The matcher refused it, and MatchStatus says why.
  kPriorTooUncertain,  ///< The pose is too vague to search the map around it.
  kMalformed,          ///< A NaN, a senseless or missing value, or arrays that do not fit.
  kDuplicate,
  kOutOfOrder,   ///< An IMU sample from before the newest one.
  kClockJump,    ///< An IMU sample far from the newest one.
  kTooOld,       ///< From before the delay buffer.
  kAheadOfImu,   ///< The IMU's samples did not reach its time.
  kBeforeStart,  ///< There was no state to correct. It may have served to start.
  kOverflow,     ///< Too many measurements were waiting.
  kNotFused,     ///< The localizer has no use for frames of its kind.
  kStored,       ///< Raw GNSS data other than a rover's epoch, which the RTK engine keeps.
  kNoSolution,   ///< A rover's epoch that gave no position, and NoFixReason says why.
  kRedundant,    ///< It repeats what another frame has told the filter.
};

/// Lower-case names for reports, such as "gnss" and "too_old".
const char* Name(Sensor sensor);
const char* Name(Outcome outcome);

/// The last word on one measurement.
struct Verdict {
  Sensor sensor = Sensor::kUnknown;
  Time time;
  Outcome outcome = Outcome::kAheadOfImu;
  /// The squared Mahalanobis length of its horizontal residual, if it came before the gate.
  std::optional<double> innovation;
  int unit = 0;  ///< As Sweep.lidar.
};

using OutcomeCounts = std::map<Sensor, std::map<Outcome, uint64_t>>;

}  // namespace wayfix
