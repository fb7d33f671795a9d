#include "core/fusion/outcome.h"

namespace wayfix {

const char* Name(Sensor sensor) {
  switch (sensor) {
    case Sensor::kImu:
      return "imu";
    case Sensor::kLidar:
      return "lidar";
    case Sensor::kGnss:
      return "gnss";
    case Sensor::kGnssRaw:
      return "gnss_raw";
    case Sensor::kWheel:
      return "wheel";
    case Sensor::kOdometry:
      return "odometry";
    case Sensor::kPoseHint:
      return "pose_hint";
    case Sensor::kUnknown:
      return "unknown";
  }
  return "unknown";
}

const char* Name(Outcome outcome) {
  switch (outcome) {
    case Outcome::kUsed:
      return "used";
    case Outcome::kUsedHorizontally:
      return "used_horizontally";
    case Outcome::kReset:
      return "reset";
    case Outcome::kVerticalReset:
      return "vertical_reset";
    case Outcome::kOutlier:
      return "outlier";
    case Outcome::kNoMatch:
      return "no_match";
    case Outcome::kPriorTooUncertain:
      return "prior_too_uncertain";
    case Outcome::kMalformed:
      return "malformed";
    case Outcome::kDuplicate:
      return "duplicate";
    case Outcome::kOutOfOrder:
      return "out_of_order";
    case Outcome::kClockJump:
      return "clock_jump";
    case Outcome::kTooOld:
      return "too_old";
    case Outcome::kAheadOfImu:
      return "ahead_of_imu";
    case Outcome::kBeforeStart:
      return "before_start";
    case Outcome::kOverflow:
      return "overflow";
    case Outcome::kNotFused:
      return "not_fused";
    case Outcome::kStored:
      return "stored";
    case Outcome::kNoSolution:
      return "no_solution";
    case Outcome::kRedundant:
      return "redundant";
  }
  return "unknown";
}

}  // namespace wayfix
