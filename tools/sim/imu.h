#pragma once

#include "tools/sim/globe.h"
#include "tools/sim/vehicle.h"
#include "wayfix/v1/sensors.pb.h"

namespace wayfix::sim {

/// Differentiates the vehicle's pose in the earth-fixed world, and adds an IMU's faults: biases
/// that wander, scale errors, white noise and the road's vibration.
class Imu {
 public:
  static constexpr double kPeriodS = 0.005;

  Imu(bool consumer, const Vehicle& vehicle, const Globe& globe, Random random);

  /// Call once for each period, in order.
  void Measure(double time_s, v1::Imu& sample);

 private:
  struct Faults {
    double noise_density;
    double bias_walk;
    double vibration;  ///< At 20 m/s.
    Eigen::Vector3d bias;
    Eigen::Vector3d scale;
  };

  Eigen::Vector3d Noise(double sigma);
  Eigen::Vector3d Spoil(const Eigen::Vector3d& truth, double speed_mps, Faults& faults);

  const Vehicle& vehicle_;
  const Globe& globe_;
  Random random_;
  Faults accelerometers_;
  Faults gyroscopes_;
};

}  // namespace wayfix::sim
