#include "core/gnss/rtk_solution.h"

#include "core/geo/earth.h"

namespace wayfix::gnss {
namespace {

Eigen::Matrix3d EnuFromEcef(const RtkSolution& solution) {
  return EcefFromEnu(FromEcef(solution.position_ecef_m)).transpose();
}

Eigen::Matrix3d Rotated(const Eigen::Matrix3d& rotation, const Eigen::Matrix3d& covariance) {
  return rotation * covariance * rotation.transpose();
}

}  // namespace

Eigen::Matrix3d CovarianceEnu(const RtkSolution& solution) {
  return Rotated(EnuFromEcef(solution), solution.covariance_ecef_m2);
}

std::optional<Velocity> VelocityEnu(const RtkSolution& solution) {
  if (!solution.velocity) return std::nullopt;
  const Eigen::Matrix3d rotation = EnuFromEcef(solution);
  return Velocity{rotation * solution.velocity->mps,
                  Rotated(rotation, solution.velocity->covariance_m2ps2)};
}

std::string_view NameOf(NoFixReason reason) {
  switch (reason) {
    case NoFixReason::kNone:
      return "none";
    case NoFixReason::kBadTime:
      return "bad_time";
    case NoFixReason::kNoEphemerides:
      return "no_ephemerides";
    case NoFixReason::kTooFewSatellites:
      return "too_few_satellites";
    case NoFixReason::kCodesDisagree:
      return "codes_disagree";
    case NoFixReason::kNoBasePosition:
      return "no_base_position";
    case NoFixReason::kNoBaseData:
      return "no_base_data";
    case NoFixReason::kBaseTooOld:
      return "base_too_old";
    case NoFixReason::kBasePositionWrong:
      return "base_position_wrong";
    case NoFixReason::kTooFewShared:
      return "too_few_shared";
    case NoFixReason::kTooFewPhases:
      return "too_few_phases";
    case NoFixReason::kFixingOff:
      return "fixing_off";
    case NoFixReason::kSearchFailed:
      return "search_failed";
    case NoFixReason::kPhasesDisagree:
      return "phases_disagree";
    case NoFixReason::kAmbiguous:
      return "ambiguous";
    case NoFixReason::kPriorDisagrees:
      return "prior_disagrees";
    case NoFixReason::kImprecise:
      return "imprecise";
  }
  return "unknown";
}

}  // namespace wayfix::gnss
