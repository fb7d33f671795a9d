#pragma once

#include <Eigen/Core>
#include <optional>
#include <string_view>
#include <vector>

#include "core/gnss/observation.h"

namespace wayfix::gnss {

/// The numbers are those of position files and of GnssFix.Quality.
enum class Quality { kNone = 0, kFixed = 1, kFloat = 2, kCodeDifferential = 4, kSingle = 5 };

/// Why an epoch is not fixed.
enum class NoFixReason {
  kNone,
  // No position at all.
  kBadTime,
  kNoEphemerides,
  kTooFewSatellites,
  kCodesDisagree,
  // A single-point position.
  kNoBasePosition,
  kNoBaseData,
  kBaseTooOld,
  kBasePositionWrong,
  kTooFewShared,
  // A code-differential or float position.
  kTooFewPhases,
  kFixingOff,
  kSearchFailed,
  kPhasesDisagree,
  kAmbiguous,
  kPriorDisagrees,
  kImprecise,
};

/// One word, such as "base_too_old".
std::string_view NameOf(NoFixReason reason);

/// Where another sensor expects the antenna to be.
struct PositionPrior {
  Eigen::Vector3d position_ecef_m;
  Eigen::Matrix3d covariance_ecef_m2;
};

struct Velocity {
  Eigen::Vector3d mps;
  Eigen::Matrix3d covariance_m2ps2;
};

/// A jump of a carrier phase since the previous epoch.
struct CycleSlip {
  Satellite satellite;
  char band = '1';
  /// Whether a receiver had reported a loss of lock.
  bool flagged = false;
  /// The size of the jump if it was repaired. Otherwise the ambiguity started afresh.
  std::optional<double> repaired_cycles;
};

/// What one rover epoch yields. With Quality::kNone, only `time` and `reason` mean anything.
struct RtkSolution {
  /// The instant of measurement, freed of the error of the receiver's clock.
  GpsTime time;
  Quality quality = Quality::kNone;
  NoFixReason reason = NoFixReason::kNone;

  /// Of the antenna. A prior helps to choose the integers, but is no part of these two.
  Eigen::Vector3d position_ecef_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance_ecef_m2 = Eigen::Matrix3d::Zero();
  /// In ECEF axes, from Doppler, if the receiver gives it.
  std::optional<Velocity> velocity;

  int satellites = 0;
  /// Of the oldest base observation in use.
  double base_age_s = 0;
  /// The second-best integers' squared distance over the best's, in the latest search.
  double ratio = 0;
  /// The double differences whose integers the position rests on, and how many are GLONASS's.
  int fixed_ambiguities = 0;
  int fixed_glonass_ambiguities = 0;
  /// Whether it took the prior to fix.
  bool aided = false;
  /// Codes and phases that were left out as outliers.
  int outliers = 0;
  std::vector<CycleSlip> slips;
};

/// In east, north and up at the solution's position.
Eigen::Matrix3d CovarianceEnu(const RtkSolution& solution);
std::optional<Velocity> VelocityEnu(const RtkSolution& solution);

}  // namespace wayfix::gnss
