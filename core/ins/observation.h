#pragma once

#include <Eigen/Core>

#include "core/ins/state.h"

namespace wayfix::ins {

constexpr int kMaxObservationRows = 6;

/// What an update corrects. It only allows for the errors of the rest.
enum class Scope {
  kAll,
  /// For a measurement too rough to calibrate by. It counts as it would with a perfect rig.
  kAllButRig,
  kVehicle,  ///< VehicleCalibration alone.
};

/// A measurement, linearized at a state:
///   residual = jacobian * error + noise + persistent * (persistent errors, in sigmas).
/// Only the first `rows` rows count. Matrices of one fixed size serve every sensor, which keeps
/// the update free of allocation.
struct Observation {
  using Vector = Eigen::Matrix<double, kMaxObservationRows, 1>;
  using Square = Eigen::Matrix<double, kMaxObservationRows, kMaxObservationRows>;
  using Jacobian = Eigen::Matrix<double, kMaxObservationRows, kErrorStates>;
  using Persistent = Eigen::Matrix<double, kMaxObservationRows, kPersistentErrors>;

  int rows = 0;
  /// The rows that a vehicle steers by come first: east, north and any heading. Then come any
  /// height and tilt.
  int horizontal_rows = 0;
  /// Measured minus predicted.
  Vector residual = Vector::Zero();
  Jacobian jacobian = Jacobian::Zero();
  Square noise = Square::Zero();
  Persistent persistent = Persistent::Zero();
  /// The update leaves the states before this one as they are, and only allows for their errors.
  int first_corrected_state = 0;
  Scope scope = Scope::kAll;
};

/// The LiDAR that a sweep is from, and what its pose depends on beside the state.
struct SweepSource {
  int lidar = 0;
  /// The LiDAR's origin, in the body frame.
  Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();
  /// The body's, over the sweep.
  Eigen::Vector3d angular_rate_radps = Eigen::Vector3d::Zero();
  /// The part of NavState::SweepShiftS() that the sweep's time already has.
  double shift_s = 0;
};

/// The pose that a sweep shows: the body's, if the LiDAR were mounted and stamped as stated.
struct ApparentPose {
  Pose pose;
  /// Of its position, then of a small rotation, in east, north and up.
  Observation::Jacobian jacobian = Observation::Jacobian::Zero();
};
ApparentPose PoseSeenBy(const SweepSource& source, const NavState& state);

/// The body's pose from the LiDAR and the map.
struct PoseMeasurement {
  Pose pose;
  /// Of the position in east, north and up (m), then of a small rotation about those axes (rad).
  Eigen::Matrix<double, 6, 6> covariance = Eigen::Matrix<double, 6, 6>::Zero();
  bool has_height = false;
  bool has_tilt = false;
  bool has_heading = false;
  /// Of the map's blur, on each axis.
  double persistent_sigma_m = 0;
  SweepSource source;
};

/// The position of the GNSS antenna.
struct AntennaMeasurement {
  Geodetic position;
  Eigen::Matrix3d covariance_enu_m2 = Eigen::Matrix3d::Zero();
  /// The antenna's place in the body frame, as the rig states it.
  Eigen::Vector3d lever_arm_m = Eigen::Vector3d::Zero();
  /// Of the offset that lasts from fix to fix.
  Eigen::Vector3d persistent_sigma_enu_m = Eigen::Vector3d::Zero();
  /// The part of NavState::FixShiftS() that the fix's time already has.
  double shift_s = 0;

  /// Along the worst horizontal direction.
  double HorizontalSigmaM() const;
};

/// The paper's H_L. Its heading row is a turn about the vertical, which has no singular attitude.
Observation Observe(const NavState& state, const PoseMeasurement& measurement);

/// Where the state puts a fix, from the body's position.
Eigen::Vector3d AntennaOffset(const NavState& state, const AntennaMeasurement& measurement);

/// The paper's H_G, with the lever arm and the map's offset from the earth.
Observation Observe(const NavState& state, const AntennaMeasurement& measurement);

}  // namespace wayfix::ins
