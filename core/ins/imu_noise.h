#pragma once

#include "core/ins/options.h"
#include "core/ins/state.h"

namespace wayfix::ins {

/// An IMU's errors, the same on each axis.
struct ImuNoise {
  double accelerometer_noise_density = 0;  ///< m/s^2 per root hertz.
  double gyroscope_noise_density = 0;      ///< rad/s per root hertz.
  double accelerometer_bias_walk = 0;      ///< m/s^2 per root second.
  double gyroscope_bias_walk = 0;          ///< rad/s per root second.
  double accelerometer_bias_sigma_mps2 = 0;
  double gyroscope_bias_sigma_radps = 0;
};

// Wider than data sheets, since they also stand for the errors of scale and alignment, which have
// no states.
constexpr ImuNoise kTacticalImu{.accelerometer_noise_density = 2e-3,
                                .gyroscope_noise_density = 1e-4,
                                .accelerometer_bias_walk = 3e-4,
                                .gyroscope_bias_walk = 2e-6,
                                .accelerometer_bias_sigma_mps2 = 0.02,
                                .gyroscope_bias_sigma_radps = 1e-4};
constexpr ImuNoise kConsumerImu{.accelerometer_noise_density = 2e-2,
                                .gyroscope_noise_density = 1e-3,
                                .accelerometer_bias_walk = 2e-3,
                                .gyroscope_bias_walk = 5e-5,
                                .accelerometer_bias_sigma_mps2 = 0.2,
                                .gyroscope_bias_sigma_radps = 1e-2};

/// Stands in for an IMU that a rig lacks. It always reads as if at rest, so that its "biases" are
/// the vehicle's acceleration and turn, and wander as those do.
constexpr ImuNoise kAbsentImu{.accelerometer_noise_density = 0.1,
                              .gyroscope_noise_density = 0.015,
                              .accelerometer_bias_walk = 1,
                              .gyroscope_bias_walk = 0.15,
                              .accelerometer_bias_sigma_mps2 = 1.5,
                              .gyroscope_bias_sigma_radps = 0.2};

/// How fast each error's variance grows, per second, between samples `interval_s` apart: the
/// diagonal of the paper's G Q G'. It is the sensor's noise, plus the motion that the samples miss.
ErrorVector ProcessNoiseDensity(const ImuNoise& imu, const SamplingOptions& sampling,
                                double interval_s);

}  // namespace wayfix::ins
