#include "core/ins/odometry_aid.h"

#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/earth.h"
#include "core/geo/rotation.h"

namespace wayfix::ins {
namespace {

using AnchorGains = Eigen::Matrix<double, 3, kErrorStates>;

/// One sweep's error against the odometry's structure.
Observation::Square FitNoise() {
  Observation::Vector sigmas;
  sigmas << 0.025, 0.025, 0.03, Radians(0.1), Radians(0.1), Radians(0.1);
  return sigmas.cwiseAbs2().asDiagonal();
}

void DropAnchor(const ApparentPose& seen, FilterState& state) {
  state.nav.anchor = seen.pose;
  for (int index = kAnchor; index < kAnchor + 6; ++index) Forget(index, 0, state);
  AddToErrors(kAnchor, seen.jacobian.topRows<3>(), state);
  AddToErrors(kAnchor + 3, seen.jacobian.bottomRows<3>(), state);
  state.covariance.block<6, 6>(kAnchor, kAnchor) += FitNoise();
}

/// `step` and `blind` are in the anchor's axes.
void MoveAnchor(const Eigen::Isometry3d& step, const Eigen::Matrix3d& blind, FilterState& state) {
  constexpr double kScaleSigma = 0.002;
  constexpr double kCurlRadPerM = Radians(0.001);
  constexpr double kShiftPerRootM = 0.008;
  constexpr double kTurnPerRootM = Radians(0.01);
  Pose& anchor = state.nav.anchor;
  const Eigen::Matrix3d enu_from_anchor = anchor.q_enu_body.toRotationMatrix();
  const Eigen::Vector3d way_m = enu_from_anchor * step.translation();
  anchor = {Displace(anchor.position, way_m),
            (Exp(-TransportRateEnu(anchor.position, way_m)) * anchor.q_enu_body *
             Eigen::Quaterniond(step.linear()))
                .normalized()};
  AnchorGains swing = AnchorGains::Zero();
  swing.middleCols<3>(kAnchor + 3) = -Skew(way_m);
  AddToErrors(kAnchor, swing, state);

  const double driven_m = way_m.norm();
  state.sensitivity.block<3, 1>(kAnchor, kOdometryScale) += kScaleSigma * way_m;
  state.sensitivity(kAnchor + 5, kOdometryCurl) += kCurlRadPerM * driven_m;
  Observation::Vector drift;
  // Height and tilt drift more, since few rays meet the ground far away.
  drift << kShiftPerRootM * Eigen::Vector3d(1, 1, 2), kTurnPerRootM * Eigen::Vector3d(2, 2, 1);
  state.covariance.diagonal().segment<6>(kAnchor) += driven_m * drift.cwiseAbs2();
  // Where it is blind the odometry repeats the filter's own motion, which must count for nothing.
  const Eigen::Matrix3d unseen_m = (1 + driven_m) * enu_from_anchor * blind;
  state.covariance.block<3, 3>(kAnchor, kAnchor) += unseen_m * unseen_m.transpose();
  if (blind.trace() > 1.5) state.covariance.diagonal().segment<3>(kAnchor + 3).array() += 0.01;
}

Observation ObserveAnchor(const ApparentPose& seen, const Pose& anchor) {
  Observation observation{.rows = 6, .jacobian = seen.jacobian, .noise = FitNoise()};
  observation.residual << EnuOffset(seen.pose.position, anchor.position),
      Log(anchor.q_enu_body * seen.pose.q_enu_body.conjugate());
  observation.jacobian.middleCols<6>(kAnchor) = -Observation::Square::Identity();
  return observation;
}

}  // namespace

GateResult OdometryAid::Take(const GateOptions& options, const OdometryMeasurement& measurement,
                             FilterState& state) {
  const ApparentPose seen = PoseSeenBy(measurement.source, state.nav);
  GateResult result{GateVerdict::kUsed};
  const bool goes_on = frame_ == measurement.frame;
  if (goes_on) {
    MoveAnchor(pose_.inverse() * measurement.pose,
               pose_.linear().transpose() * measurement.blind * pose_.linear(), state);
    result = UpdateIfLikely(options, ObserveAnchor(seen, state.nav.anchor), state);
  }
  if (!goes_on || result.verdict == GateVerdict::kOutlier) {
    DropAnchor(seen, state);
  } else if (measurement.blind.isZero()) {
    last_used_ = state.nav.time;
  }
  frame_ = measurement.frame;
  pose_ = measurement.pose;
  return result;
}

}  // namespace wayfix::ins
