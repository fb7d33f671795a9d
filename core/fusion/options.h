#pragma once

#include "core/base/options.h"
#include "core/ins/options.h"

namespace wayfix {

struct DelayOptions {
  WAYFIX_OPTIONS("DelayConfig", "Late measurements, and gaps between IMU samples.");

  WAYFIX_NUMBER(1, double, buffer_s, 2, {0.01, 30}, "s",
                "How late, or how far ahead of the IMU, a measurement may be.", kCommon);
  WAYFIX_NUMBER(2, double, max_imu_gap_s, 5, {0.01, 60}, "s",
                "A longer step in the IMU's times is a jump of its clock, and is not bridged.");
};

struct SweepAidOptions {
  WAYFIX_OPTIONS("SweepAidConfig", "How sweeps enter the filter.");

  WAYFIX_NUMBER(1, double, period_s, 0.1, {0.001, 1}, "s",
                "Span of the mean angular rate that de-skews a sweep.");
  WAYFIX_NUMBER(2, double, max_lead_s, 0.3, {0, 2}, "s",
                "How far past the newest IMU sample a sweep may be.");
  WAYFIX_NUMBER(
      3, double, max_prior_sigma_m, 2, {0.05, 1000}, "m",
      "With a vaguer prior the truth is likely outside the window, where any peak is false.");
  WAYFIX_NUMBER(4, double, map_sigma_m, 0.02, {0, 10}, "m",
                "The least blur of any map. No number of sweeps averages it out.");
  WAYFIX_NUMBER(5, double, blind_sigma_m, 1, {0.05, 1000}, "m",
                "A match says nothing in a direction in which it is vaguer than this.");
  WAYFIX_NUMBER(6, double, blind_axis_tolerance_deg, 3, {0, 30}, "deg",
                "How far that direction may be off.");

  enum class Odometry { kOff = 0, kOffMap = 1, kAlways = 2 };
  WAYFIX_CHOICE(
      7, Odometry, odometry, kOffMap, "OFF, OFF_MAP, ALWAYS",
      "When LiDAR odometry carries the pose. It costs about three matches a sweep. OFF_MAP "
      "is while sweeps have no sharp match. ALWAYS needs no map.",
      kCommon);
};

struct FixAidOptions {
  WAYFIX_OPTIONS("FixAidConfig", "How GNSS fixes enter the filter.");

  WAYFIX_NUMBER(
      1, double, fixed_min_sigma_m, 0.02, {0.001, 100}, "m",
      "The floor on the sigma of an RTK-fixed or unlabelled fix. Receivers flatter themselves.");
  WAYFIX_NUMBER(2, double, float_min_sigma_m, 0.15, {0.001, 100}, "m",
                "The floor for an RTK float fix.");
  WAYFIX_NUMBER(3, double, differential_min_sigma_m, 0.4, {0.001, 100}, "m",
                "The floor for a code differential fix.");
  WAYFIX_NUMBER(4, double, single_min_sigma_m, 1.5, {0.001, 100}, "m",
                "The floor for a single-point fix.");
  WAYFIX_NUMBER(5, double, persistent_ratio, 1, {0, 10}, "",
                "The offset that lasts from fix to fix, in a fix's sigmas.");
  WAYFIX_SWITCH(6, use_velocity, true, "Whether a fix's velocity corrects the filter.");
  WAYFIX_NUMBER(7, double, velocity_min_sigma_mps, 0.1, {0.001, 100}, "m/s",
                "The floor on that velocity's sigma.");
  WAYFIX_NUMBER(8, double, velocity_lag_s, 0.2, {0, 5}, "s",
                "Receivers smooth their velocity, so it may be this stale.");
  WAYFIX_NUMBER(
      9, double, handover_s, 1.2, {0.05, 60}, "s",
      "The silence after which raw data takes over from a receiver's fixes, or the reverse.");
};

struct RtkPriorOptions {
  WAYFIX_OPTIONS("RtkPriorConfig", "The INS's help in resolving the ambiguities of raw GNSS data.");

  WAYFIX_SWITCH(1, enabled, true, "Whether the INS aids the ambiguity search.");
  WAYFIX_NUMBER(2, double, max_bound_m, 3, {0.01, 100}, "m",
                "A vaguer position is not offered: the codes alone know as much.");
  WAYFIX_NUMBER(3, double, max_lead_s, 0.3, {0, 2}, "s",
                "How far past the newest IMU sample it is predicted.");
  WAYFIX_NUMBER(4, double, clock_sigma_s, 0.001, {0, 1}, "s",
                "The doubt in an epoch's time. Receivers step their clocks by a millisecond.");
};

struct StartOptions {
  WAYFIX_OPTIONS("StartConfig", "The first state.");

  WAYFIX_NUMBER(1, double, given_position_sigma_m, 0.05, {0.001, 100}, "m",
                "Doubt in a given position, beside the accuracy that it states.");
  WAYFIX_NUMBER(2, double, given_velocity_sigma_mps, 0.1, {0.001, 30}, "m/s",
                "Doubt in a given velocity.");
  WAYFIX_NUMBER(3, double, given_attitude_sigma_deg, 0.5, {0.001, 30}, "deg",
                "Doubt in a given attitude.");
  WAYFIX_NUMBER(4, double, min_speed_mps, 8, {0.1, 30}, "m/s",
                "From this speed a start from GNSS alone takes the vehicle to drive forwards. A "
                "slower one waits for the IMU or the wheels to tell, or for 25 m.");
  WAYFIX_NUMBER(5, double, min_span_s, 1, {0.1, 30}, "s",
                "The shortest run of fixes for such a start.");
  WAYFIX_NUMBER(6, double, max_span_s, 6, {0.1, 30}, "s", "The longest run of fixes for it.");
  WAYFIX_NUMBER(7, double, max_course_sigma_deg, 5, {0.1, 30}, "deg",
                "How well they must give the course.");
  WAYFIX_NUMBER(8, double, mounting_sigma_deg, 5, {0.1, 30}, "deg",
                "How far the IMU's forward axis may be from the course.");
  WAYFIX_NUMBER(9, double, acceleration_sigma_mps2, 1.5, {0.01, 10}, "m/s²",
                "The acceleration along the road that is expected before any is measured.");

  void Check() const {
    if (min_span_s >= max_span_s) {
      throw Error("fusion.start.min_span_s must be less than fusion.start.max_span_s");
    }
  }
};

struct HealthOptions {
  WAYFIX_OPTIONS("HealthConfig", "Where one status ends and the next begins.");

  WAYFIX_NUMBER(1, double, good_bound_m, 0.5, {0.01, 100}, "m", "The widest bound that is good.",
                kCommon);
  WAYFIX_NUMBER(2, double, lost_bound_m, 10, {0.01, 1000}, "m", "A wider bound is lost.", kCommon);
  WAYFIX_NUMBER(3, double, good_heading_sigma_deg, 1, {0.01, 30}, "deg",
                "The vaguest heading that is good.");
  WAYFIX_NUMBER(
      4, double, settle_s, 1, {0, 60}, "s",
      "How long the status stays degraded after a start from motion, a reset or a vague spell.");
  WAYFIX_NUMBER(5, double, vague_bound_m, 2, {0.01, 1000}, "m",
                "A measurement that meets a wider bound must be borne out by later ones.");

  void Check() const {
    if (good_bound_m >= lost_bound_m) {
      throw Error("fusion.health.good_bound_m must be less than fusion.health.lost_bound_m");
    }
  }
};

struct MapSearchOptions {
  WAYFIX_OPTIONS(
      "MapSearchConfig",
      "When the map is searched far and wide: at start-up, and when the vehicle may be lost.");

  WAYFIX_NUMBER(1, double, radius_m, 20, {1, 25}, "m",
                "How far the map is searched, within lidar.wide_search.max_radius_m.", kCommon);
  WAYFIX_NUMBER(2, double, retry_s, 1, {0, 600}, "s",
                "The pause between searches that find nothing.");
  WAYFIX_SWITCH(3, recover, true, "Whether to search again after the start.");
  WAYFIX_NUMBER(4, int, dull_sweeps, 3, {1, 1000}, "",
                "Sweeps in a row with no sharp match that call for a search.");
  WAYFIX_NUMBER(5, double, vague_sigma_m, 0.6, {0.05, 100}, "m",
                "A vaguer prior or match does not pin the place down.");
};

struct FusionOptions {
  WAYFIX_OPTIONS("FusionConfig", "The filter, its start and its status.");

  WAYFIX_GROUP(1, ins::SamplingOptions, sampling);
  WAYFIX_GROUP(2, ins::GateOptions, gate);
  WAYFIX_GROUP(3, DelayOptions, delay);
  WAYFIX_GROUP(4, SweepAidOptions, sweeps);
  WAYFIX_GROUP(5, FixAidOptions, fixes);
  WAYFIX_GROUP(6, StartOptions, start);
  WAYFIX_GROUP(7, HealthOptions, health);
  WAYFIX_GROUP(8, ins::VehicleOptions, vehicle);
  WAYFIX_GROUP(9, ins::StandstillOptions, standstill);
  WAYFIX_GROUP(10, RtkPriorOptions, rtk_prior);
  WAYFIX_GROUP(11, MapSearchOptions, search);
};

}  // namespace wayfix
