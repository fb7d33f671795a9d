#pragma once

#include <array>

#include "core/ins/rig_belief.h"
#include "wayfix/v1/rig.pb.h"

namespace wayfix {

/// What the filter takes from a rig's statement. Its own states count from here.
struct StatedRig {
  ins::RigPrior prior;
  /// The doubt of each of the rig's states before anything is learnt.
  Eigen::Matrix<double, ins::kRigStates, 1> sigmas =
      Eigen::Matrix<double, ins::kRigStates, 1>::Zero();
  bool has_imu = true;
  bool doubts_all = false;  ///< See RigUse.
  double imu_pitch_rad = 0;
  /// These take a sensor's times to the IMU's clock. With no IMU that is the first LiDAR's.
  double fix_shift_s = 0;
  std::array<double, kMaxLidars> sweep_shifts_s{};
};

/// What a run compares the rig with.
struct RigUse {
  bool sweeps = false;
  /// The sweeps are matched against a map that the fixes may disagree with.
  bool map_on_earth = false;
  /// To calibrate: every part with no stated sigma is taken to be far off.
  bool doubts_all = false;
};

StatedRig StateRig(const v1::Rig& rig, const RigUse& use, double mounting_sigma_deg);

/// Gives a first state the rig's doubts. Its pose was told by a sensor, and `told` is how that
/// sensor's position and attitude depend on the state.
void OpenRig(const StatedRig& rig, const ins::Observation::Jacobian& told, ins::FilterState& state);

}  // namespace wayfix
