#include "core/ins/imu_noise.h"

#include <cmath>

namespace wayfix::ins {
namespace {

/// Vibration above half the sampling rate makes each sample wrong by an amount of its own, which
/// is then held for a whole interval. For a spectrum that falls with the fourth power of the
/// frequency past its corner, that share of the variance goes with the cube of the interval.
double AliasingDensity(double vibration_sigma, double corner_hz, double interval_s) {
  const double excess = std::pow(2 * corner_hz * interval_s, 3);
  const double aliased_share = excess / (1 + excess);
  return vibration_sigma * vibration_sigma * aliased_share * interval_s;
}

/// The error of the trapezoid rule over one interval, spread over it. It matters only in gaps.
double CurvatureDensity(double curvature_sigma, double interval_s) {
  return std::pow(curvature_sigma / 12, 2) * std::pow(interval_s, 5);
}

}  // namespace

ErrorVector ProcessNoiseDensity(const ImuNoise& imu, const SamplingOptions& sampling,
                                double interval_s) {
  const auto aliasing = [&](double vibration_sigma) {
    return AliasingDensity(vibration_sigma, sampling.vibration_corner_hz, interval_s);
  };
  const double force = std::pow(imu.accelerometer_noise_density, 2) +
                       CurvatureDensity(sampling.force_curvature_mps4, interval_s);
  const double rate = std::pow(imu.gyroscope_noise_density, 2) +
                      CurvatureDensity(sampling.rate_curvature_radps3, interval_s);

  ErrorVector density = ErrorVector::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    const double vibration_radps =
        axis == 2 ? sampling.yaw_vibration_radps : sampling.tilt_vibration_radps;
    density[kVelocity + axis] = force + aliasing(sampling.vibration_mps2);
    density[kAttitude + axis] = rate + aliasing(vibration_radps);
    // The paper's biases are constant, but then the filter stops learning them.
    density[kAccelerometerBias + axis] = std::pow(imu.accelerometer_bias_walk, 2);
    density[kGyroscopeBias + axis] = std::pow(imu.gyroscope_bias_walk, 2);
  }
  return density;
}

}  // namespace wayfix::ins
