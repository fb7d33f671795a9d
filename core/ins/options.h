#pragma once

#include "core/base/options.h"

namespace wayfix::ins {

struct SamplingOptions {
  WAYFIX_OPTIONS(
      "SamplingConfig",
      "The motion that the IMU's samples miss. It is a property of road vehicles, not of the IMU.");

  WAYFIX_NUMBER(1, double, vibration_mps2, 0.3, {0, 10}, "m/s²",
                "The sigma of the body's vibration.");
  WAYFIX_NUMBER(2, double, tilt_vibration_radps, 0.01, {0, 1}, "rad/s",
                "The sigma of the vibration in its roll and pitch rates.");
  WAYFIX_NUMBER(3, double, yaw_vibration_radps, 0.003, {0, 1}, "rad/s",
                "The sigma of the vibration in its yaw rate.");
  WAYFIX_NUMBER(4, double, vibration_corner_hz, 10, {0.1, 1000}, "Hz",
                "Above this the vibration dies away. Wheels hop at about this rate.");
  WAYFIX_NUMBER(5, double, force_curvature_mps4, 5, {0, 100}, "m/s⁴",
                "The sigma of the specific force's second derivative while manoeuvring.");
  WAYFIX_NUMBER(6, double, rate_curvature_radps3, 0.5, {0, 10}, "rad/s³",
                "The sigma of the angular rate's second derivative.");
  WAYFIX_NUMBER(7, double, vibration_leak, 0.15, {0, 1}, "",
                "The share of the measured vibration that acts as noise. Jitter in the samples' "
                "times and what leaks through the IMU's low-pass filter are each about a tenth.");
};

struct GateOptions {
  WAYFIX_OPTIONS("GateConfig", "The outlier test, and the way back when it locks a sensor out.");

  WAYFIX_NUMBER(1, double, sigmas, 3.7, {1, 1000}, "",
                "A measurement as unlikely as this many sigmas is refused. 3.7 refuses one sound "
                "measurement in 10,000.");
  WAYFIX_NUMBER(2, int, lockout_count, 4, {2, 10000}, "",
                "The filter gives in to a sensor after so many refusals in a row that agree with "
                "each other.");
  WAYFIX_NUMBER(3, double, lidar_lockout_s, 0.5, {0.05, 3600}, "s",
                "The time that those refusals must span, for sweeps.");
  WAYFIX_NUMBER(4, double, gnss_lockout_s, 5, {0.05, 3600}, "s",
                "The same for fixes. Multipath and wrong fixes last for seconds.");
  WAYFIX_NUMBER(5, double, support_s, 1.5, {0.05, 60}, "s",
                "How long a used measurement vouches for the state.");
  WAYFIX_NUMBER(7, double, witness_sigma_m, 0.1, {0, 1e4}, "m",
                "A vaguer fix cannot contradict a pose that the LiDAR vouches for. Among buildings "
                "such fixes are often far worse than they claim.");
  WAYFIX_NUMBER(6, double, reset_attitude_sigma_deg, 2, {0, 30}, "deg",
                "Doubt added to the attitude on giving in.");
};

struct VehicleOptions {
  WAYFIX_OPTIONS("VehicleConfig", "What a car's wheels allow it to do, and what they report.");

  WAYFIX_SWITCH(1, no_slide, true,
                "Whether the rear axle is held to move neither sideways nor off the road.",
                kCommon);
  WAYFIX_NUMBER(2, double, interval_s, 0.25, {0.05, 2}, "s",
                "The time between two uses of that constraint, or of a standstill.");
  WAYFIX_NUMBER(3, double, sideways_sigma_mps, 0.1, {0.001, 100}, "m/s",
                "The body's sway on a straight road.");
  WAYFIX_NUMBER(4, double, vertical_sigma_mps, 0.15, {0.001, 100}, "m/s", "The body's bounce.");
  WAYFIX_NUMBER(5, double, wander_sigma_deg, 0.5, {0, 30}, "deg",
                "The angle between body and travel from bumps, camber and wind.");
  WAYFIX_NUMBER(6, double, slip_deg_per_mps2, 0.4, {0, 10}, "deg/(m/s²)",
                "The tyres' slip angle when cornering.");
  WAYFIX_NUMBER(7, double, mounting_sigma_deg, 5, {0, 30}, "deg",
                "The first doubt in the IMU's mounting pitch and yaw.");
  WAYFIX_NUMBER(8, double, squat_sigma_deg_per_mps2, 0.3, {0, 5}, "deg/(m/s²)",
                "The first doubt in how the body pitches under acceleration.");
  WAYFIX_NUMBER(9, double, axle_sigma_m, 1.5, {0, 20}, "m",
                "The first doubt in how far ahead the rear axle is.");
  WAYFIX_NUMBER(10, double, wheel_scale_sigma, 0.03, {0, 0.5}, "",
                "The first doubt in the wheel speed's scale.");
  WAYFIX_NUMBER(11, double, mounting_walk_deg, 0.005, {0, 1}, "deg/√s",
                "How load changes the mounting.");
  WAYFIX_NUMBER(12, double, wheel_scale_walk, 1e-4, {0, 0.1}, "1/√s",
                "How the tyres' warmth changes the scale.");
  WAYFIX_NUMBER(13, double, wheel_sigma_mps, 0.1, {0.001, 100}, "m/s", "A wheel speed's noise.");
  WAYFIX_NUMBER(14, double, wheel_slip_per_mps2, 0.005, {0, 1}, "1/(m/s²)",
                "The share by which wheels slip under acceleration.");
  WAYFIX_NUMBER(
      15, double, wheel_interval_s, 0.09, {0, 10}, "s",
      "Wheel speeds closer together than this share their errors, so only the first is used.");
  WAYFIX_NUMBER(16, double, relearn_s, 3, {0.1, 3600}, "s",
                "After refusals for this long, the mounting or the scale is learnt afresh.");
};

struct StandstillOptions {
  WAYFIX_OPTIONS("StandstillConfig", "Zero-velocity updates.");

  WAYFIX_SWITCH(1, enabled, true, "Whether a standing vehicle is held still.");
  WAYFIX_NUMBER(2, double, quiet_s, 0.75, {0.1, 60}, "s", "How long the IMU must have been quiet.");
  WAYFIX_NUMBER(
      3, double, quiet_force_mps2, 0.02, {0.001, 1}, "m/s²",
      "How far the mean force over an interval may stray in that time, beside the IMU's noise.");
  WAYFIX_NUMBER(4, double, quiet_rate_radps, 0.002, {0.0001, 0.1}, "rad/s",
                "The same for the angular rate.");
  WAYFIX_NUMBER(5, double, max_speed_mps, 1, {0.01, 5}, "m/s",
                "The limit on the filter's speed after braking, and on that speed's sigma.");
  WAYFIX_NUMBER(6, double, crawl_speed_mps, 0.15, {0.01, 5}, "m/s",
                "The limit on its speed otherwise.");
  WAYFIX_NUMBER(
      7, double, departure_s, 1.5, {0, 30}, "s",
      "A vehicle moves off gently, so this much of a standstill is undone when the quiet ends.");
  WAYFIX_NUMBER(8, double, velocity_sigma_mps, 0.02, {0.001, 1}, "m/s",
                "How a standing body rocks.");
  WAYFIX_NUMBER(9, double, yaw_rate_sigma_radps, 0.0005, {0.0001, 1}, "rad/s",
                "How a standing body twists.");
};

}  // namespace wayfix::ins
