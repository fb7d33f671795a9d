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
  /// The share of the measured vibration that acts as noise. Jitter in the samples' times and what
  /// leaks through the IMU's own low-pass filter are each about a tenth.
  double vibration_leak = 0.15;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("vibration_mps2", vibration_mps2, Range{0, 10});
    visit("tilt_vibration_radps", tilt_vibration_radps, Range{0, 1});
    visit("yaw_vibration_radps", yaw_vibration_radps, Range{0, 1});
    visit("vibration_corner_hz", vibration_corner_hz, Range{0.1, 1000});
    visit("force_curvature_mps4", force_curvature_mps4, Range{0, 100});
    visit("rate_curvature_radps3", rate_curvature_radps3, Range{0, 10});
    visit("vibration_leak", vibration_leak, Range{0, 1});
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
  /// While the LiDAR vouches for the state, only a fix at least this precise can contradict it.
  /// Among buildings the others are often many times further off than they claim.
  double witness_sigma_m = 0.1;
  /// The doubt that is added to each axis of the attitude on giving in.
  double reset_attitude_sigma_deg = 2;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("sigmas", sigmas, Range{1, 1000});
    visit("lockout_count", lockout_count, Range{2, 10000});
    visit("lidar_lockout_s", lidar_lockout_s, Range{0.05, 3600});
    visit("gnss_lockout_s", gnss_lockout_s, Range{0.05, 3600});
    visit("support_s", support_s, Range{0.05, 60});
    visit("witness_sigma_m", witness_sigma_m, Range{0, 1e4});
    visit("reset_attitude_sigma_deg", reset_attitude_sigma_deg, Range{0, 30});
  }
};

/// What a car's wheels allow it to do, and what they report.
struct VehicleOptions {
  /// Whether the rear axle is held to move neither sideways nor off the road.
  bool no_slide = true;
  /// The time between two uses of that constraint, or of a standstill.
  double interval_s = 0.25;
  /// What is left of those two velocities on a straight road: the body's sway and bounce.
  double sideways_sigma_mps = 0.1;
  double vertical_sigma_mps = 0.15;
  /// The angle between the body and its travel that bumps, camber and wind cause.
  double wander_sigma_deg = 0.5;
  /// The tyres' slip angle for each m/s^2 of cornering.
  double slip_deg_per_mps2 = 0.4;
  /// The doubts in VehicleCalibration before anything is learnt.
  double mounting_sigma_deg = 5;
  double squat_sigma_deg_per_mps2 = 0.3;
  double axle_sigma_m = 1.5;
  double wheel_scale_sigma = 0.03;
  /// How load and the tyres' warmth change the mounting and the scale, per root second.
  double mounting_walk_deg = 0.005;
  double wheel_scale_walk = 1e-4;
  /// A wheel speed's noise, and the share by which wheels slip for each m/s^2 along the road.
  double wheel_sigma_mps = 0.1;
  double wheel_slip_per_mps2 = 0.005;
  /// Wheel speeds closer together than this share their errors, so only the first is used.
  double wheel_interval_s = 0.09;
  /// After refusals for this long, the calibration is learnt afresh.
  double relearn_s = 3;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("no_slide", no_slide);
    visit("interval_s", interval_s, Range{0.05, 2});
    visit("sideways_sigma_mps", sideways_sigma_mps, Range{0.001, 100});
    visit("vertical_sigma_mps", vertical_sigma_mps, Range{0.001, 100});
    visit("wander_sigma_deg", wander_sigma_deg, Range{0, 30});
    visit("slip_deg_per_mps2", slip_deg_per_mps2, Range{0, 10});
    visit("mounting_sigma_deg", mounting_sigma_deg, Range{0, 30});
    visit("squat_sigma_deg_per_mps2", squat_sigma_deg_per_mps2, Range{0, 5});
    visit("axle_sigma_m", axle_sigma_m, Range{0, 20});
    visit("wheel_scale_sigma", wheel_scale_sigma, Range{0, 0.5});
    visit("mounting_walk_deg", mounting_walk_deg, Range{0, 1});
    visit("wheel_scale_walk", wheel_scale_walk, Range{0, 0.1});
    visit("wheel_sigma_mps", wheel_sigma_mps, Range{0.001, 100});
    visit("wheel_slip_per_mps2", wheel_slip_per_mps2, Range{0, 1});
    visit("wheel_interval_s", wheel_interval_s, Range{0, 10});
    visit("relearn_s", relearn_s, Range{0.1, 3600});
  }
};

/// Zero-velocity updates.
struct StandstillOptions {
  bool enabled = true;
  /// The IMU must have been quiet for this long.
  double quiet_s = 0.75;
  /// How far its mean readings over an interval may stray in that time, beside its own noise.
  double quiet_force_mps2 = 0.02;
  double quiet_rate_radps = 0.002;
  /// The filter's own speed, and that speed's standard deviation, must be below this.
  double max_speed_mps = 1;
  /// Unless the vehicle has just braked from above that speed, its speed must be below this.
  double crawl_speed_mps = 0.15;
  /// A vehicle moves off gently. When the quiet ends, the updates of this long before are undone.
  double departure_s = 1.5;
  /// How a standing body rocks and twists on its springs.
  double velocity_sigma_mps = 0.02;
  double yaw_rate_sigma_radps = 0.0005;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("enabled", enabled);
    visit("quiet_s", quiet_s, Range{0.1, 60});
    visit("quiet_force_mps2", quiet_force_mps2, Range{0.001, 1});
    visit("quiet_rate_radps", quiet_rate_radps, Range{0.0001, 0.1});
    visit("max_speed_mps", max_speed_mps, Range{0.01, 5});
    visit("crawl_speed_mps", crawl_speed_mps, Range{0.01, 5});
    visit("departure_s", departure_s, Range{0, 30});
    visit("velocity_sigma_mps", velocity_sigma_mps, Range{0.001, 1});
    visit("yaw_rate_sigma_radps", yaw_rate_sigma_radps, Range{0.0001, 1});
  }
};

}  // namespace wayfix::ins
