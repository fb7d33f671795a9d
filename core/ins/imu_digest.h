#pragma once

#include <optional>

#include "core/ins/imu_noise.h"

namespace wayfix::ins {

/// The IMU's readings over one of the intervals at which the vehicle's constraints are applied.
struct ImuInterval {
  /// Its time is the interval's end.
  ImuSample mean;
  double length_s = 0;
  /// How long the means have stayed as they are. A smooth cruise is as quiet as a standstill.
  double quiet_s = 0;
  /// The variances that the integrals of the readings would have, on each of the body's axes, if
  /// all change from sample to sample were white noise.
  Eigen::Vector3d velocity_scatter_m2ps2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d angle_scatter_rad2 = Eigen::Vector3d::Zero();
};

/// What the samples up to one instant say, with no help from the filter.
struct ImuDigest {
  /// Without the vibration.
  ImuSample smooth;
  /// Set if an interval ends here.
  std::optional<ImuInterval> interval;
};

/// Smooths the IMU's samples and cuts them into intervals. It sees no measurement, so a late one
/// cannot change what it has said.
class ImuDigester {
 public:
  ImuDigester(const VehicleOptions& vehicle, const StandstillOptions& standstill,
              const ImuNoise& imu, const ImuSample& first);

  /// `sample` must be newer than the one before.
  ImuDigest Add(const ImuSample& sample);

 private:
  ImuInterval CloseInterval(bool has_gap);

  Duration interval_;
  StandstillOptions standstill_;
  ImuNoise imu_;
  ImuSample last_;
  ImuSample smooth_;
  /// The integrals of the readings since its time.
  ImuSample sum_;
  /// What is known so far of the interval that is open.
  ImuInterval open_;
  /// The mean readings of the present quiet spell, which began at its time.
  ImuSample spell_;
};

/// The process noise of a rough road: adds the part of the interval's vibration that does not
/// cancel.
void AddVibrationNoise(const SamplingOptions& options, const ImuInterval& interval,
                       FilterState& state);

}  // namespace wayfix::ins
