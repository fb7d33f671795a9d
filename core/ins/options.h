#pragma once

#include "wayfix/base/options.h"

namespace wayfix::ins {

/// The motion that the IMU's samples miss. It is a property of road vehicles, not of the IMU.
struct SamplingOptions {
  /// The standard deviations of the body's vibration.
  double vibration_mps2 = 0.3;
  double tilt_vibration_radps = 0.01;
  double yaw_vibration_radps = 0.003;
  /// The frequency above which the vibration dies away. Wheels hop at about this rate.
  double vibration_corner_hz = 10;
  /// The standard deviations of the rates' second derivatives while manoeuvring.
  double force_curvature_mps4 = 5;
  double rate_curvature_radps3 = 0.5;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("vibration_mps2", vibration_mps2, Range{0, 10});
    visit("tilt_vibration_radps", tilt_vibration_radps, Range{0, 1});
    visit("yaw_vibration_radps", yaw_vibration_radps, Range{0, 1});
    visit("vibration_corner_hz", vibration_corner_hz, Range{0.1, 1000});
    visit("force_curvature_mps4", force_curvature_mps4, Range{0, 100});
    visit("rate_curvature_radps3", rate_curvature_radps3, Range{0, 10});
  }
};

/// The outlier test, and the way back when it locks a sensor out.
struct GateOptions {
  /// A measurement is refused when it is as unlikely as a normal variable this far above its mean.
  /// 3.7 refuses one sound measurement in 10,000.
  double sigmas = 3.7;
  /// The filter gives in to a sensor after refusing this many measurements in a row that agree
  /// with each other, over at least the sensor's lock-out time.
  int lockout_count = 4;
  double lidar_lockout_s = 0.5;
  /// Longer, since multipath and wrong fixes last for seconds.
  double gnss_lockout_s = 5;
  /// A sensor vouches for the state for this long after one of its measurements was used.
  double support_s = 1.5;
  /// The doubt that is added to each axis of the attitude on giving in.
  double reset_attitude_sigma_deg = 2;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("sigmas", sigmas, Range{1, 1000});
    visit("lockout_count", lockout_count, Range{2, 10000});
    visit("lidar_lockout_s", lidar_lockout_s, Range{0.05, 3600});
    visit("gnss_lockout_s", gnss_lockout_s, Range{0.05, 3600});
    visit("support_s", support_s, Range{0.05, 60});
    visit("reset_attitude_sigma_deg", reset_attitude_sigma_deg, Range{0, 30});
  }
};

}  // namespace wayfix::ins
