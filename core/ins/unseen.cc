#include "core/ins/unseen.h"

#include "core/geo/rotation.h"
#include "core/ins/filter.h"

namespace wayfix::ins {
namespace {

using UnseenGains = Eigen::Matrix<double, 3, kErrorStates>;

/// A small rotation is unseen about an axis of the body, together with what it does to the bias,
/// the lever arm and the mountings.
void KeepRotationsUnseen(const NavState& before, FilterState& state) {
  const NavState& after = state.nav;
  const auto add = [&state](int first, int from, const Eigen::Matrix3d& block) {
    if (block.isZero(0)) return;
    UnseenGains gains = UnseenGains::Zero();
    gains.middleCols<3>(from) = block;
    AddToErrors(first, gains, state);
  };
  const Eigen::Matrix3d body_from_enu = before.pose.q_enu_body.conjugate().toRotationMatrix();
  add(kAccelerometerBias, kAttitude,
      Skew(after.accelerometer_bias_mps2 - before.accelerometer_bias_mps2) * body_from_enu);
  add(kAntenna, kAttitude,
      Skew(after.RigVector(kAntenna) - before.RigVector(kAntenna)) * body_from_enu);
  add(kAttitude, kAttitude, after.pose.q_enu_body * body_from_enu - Eigen::Matrix3d::Identity());
  for (int lidar = 0; lidar < kMaxLidars; ++lidar) {
    const int turn = LidarTurn(lidar);
    add(turn, turn, -Skew(after.RigVector(turn) - before.RigVector(turn)) / 2);
  }
}

}  // namespace

void KeepUnseen(const NavState& before, FilterState& state) {
  KeepRotationsUnseen(before, state);
  const NavState& after = state.nav;
  const Eigen::Matrix3d enu_from_body = after.pose.q_enu_body.toRotationMatrix();
  const Eigen::Vector3d gained_mps = after.velocity_enu_mps - before.velocity_enu_mps;
  UnseenGains position = UnseenGains::Zero();
  position.col(kImuClock) = gained_mps;
  if (!state.rests_on_lidar) {
    position.middleCols<3>(kAntenna) = before.pose.q_enu_body.toRotationMatrix() - enu_from_body;
    AddToErrors(kPosition, position, state);
    return;
  }
  position.col(LidarClock(0)) = -gained_mps;
  AddToErrors(kPosition, position, state);
  if (state.covariance(kFixOffset, kFixOffset) == 0) return;

  // The sweeps hold the place, so there it is the fixes' offset that hides the rig's errors. They
  // hold the attitude too, but for the first LiDAR's mounting.
  UnseenGains offset = UnseenGains::Zero();
  offset.col(LidarClock(0)) = gained_mps;
  offset.middleCols<3>(kAntenna) =
      enu_from_body * Skew(after.RigVector(LidarTurn(0)) - before.RigVector(LidarTurn(0)));
  offset.row(2).setZero();
  AddToErrors(kFixOffset, offset, state);
}

}  // namespace wayfix::ins
