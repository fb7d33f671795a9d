#pragma once

#include "wayfix/base/options.h"
#include "wayfix/ins/options.h"

namespace wayfix {

struct DelayOptions {
  /// How late a measurement may be, and how far ahead of the IMU.
  double buffer_s = 2;
  /// A longer step in the IMU's times, either way, is a jump of the clock and is not bridged.
  double max_imu_gap_s = 5;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("buffer_s", buffer_s, Range{0.01, 30});
    visit("max_imu_gap_s", max_imu_gap_s, Range{0.01, 60});
  }
};

/// How sweeps enter the filter.
struct SweepAidOptions {
  /// The span over which the prior's angular rate is averaged.
  double period_s = 0.1;
  /// How far past the newest IMU sample a prior is predicted.
  double max_lead_s = 0.3;
  /// With a vaguer prior the truth is likely outside the search window, where any peak is false.
  double max_prior_sigma_m = 2;
  /// The error of the map itself, which no number of sweeps averages out.
  double map_sigma_m = 0.02;
  /// A match that is vaguer than this in some direction, about the reach of its search, says
  /// nothing in that direction.
  double blind_sigma_m = 1;
  /// How far that direction may be off.
  double blind_axis_tolerance_deg = 3;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("period_s", period_s, Range{0.001, 1});
    visit("max_lead_s", max_lead_s, Range{0, 2});
    visit("max_prior_sigma_m", max_prior_sigma_m, Range{0.05, 1000});
    visit("map_sigma_m", map_sigma_m, Range{0, 10});
    visit("blind_sigma_m", blind_sigma_m, Range{0.05, 1000});
    visit("blind_axis_tolerance_deg", blind_axis_tolerance_deg, Range{0, 30});
  }
};

/// How GNSS fixes enter the filter.
struct FixAidOptions {
  /// Floors on the standard deviation that a fix states, by its quality. Receivers flatter
  /// themselves. A fix of unknown quality has the first.
  double fixed_min_sigma_m = 0.02;
  double float_min_sigma_m = 0.15;
  double differential_min_sigma_m = 0.4;
  double single_min_sigma_m = 1.5;
  /// The offset that lasts from fix to fix, as a multiple of a fix's standard deviation.
  double persistent_ratio = 1;
  /// Whether a fix's velocity corrects the filter, and the floor on its standard deviation.
  bool use_velocity = true;
  double velocity_min_sigma_mps = 0.1;
  /// Receivers smooth their velocity, or take it between two fixes, so it may be this stale.
  double velocity_lag_s = 0.2;
  /// With both a receiver's fixes and raw data, one takes over after this silence of the other.
  double handover_s = 1.2;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("fixed_min_sigma_m", fixed_min_sigma_m, Range{0.001, 100});
    visit("float_min_sigma_m", float_min_sigma_m, Range{0.001, 100});
    visit("differential_min_sigma_m", differential_min_sigma_m, Range{0.001, 100});
    visit("single_min_sigma_m", single_min_sigma_m, Range{0.001, 100});
    visit("persistent_ratio", persistent_ratio, Range{0, 10});
    visit("use_velocity", use_velocity);
    visit("velocity_min_sigma_mps", velocity_min_sigma_mps, Range{0.001, 100});
    visit("velocity_lag_s", velocity_lag_s, Range{0, 5});
    visit("handover_s", handover_s, Range{0.05, 60});
  }
};

/// The INS's help in resolving the ambiguities of raw GNSS data.
struct RtkPriorOptions {
  bool enabled = true;
  /// A vaguer position is not offered: the codes alone know as much.
  double max_bound_m = 3;
  /// How far past the newest IMU sample the antenna's position is predicted.
  double max_lead_s = 0.3;
  /// The doubt in an epoch's time. Receivers step their clocks by a millisecond.
  double clock_sigma_s = 0.001;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("enabled", enabled);
    visit("max_bound_m", max_bound_m, Range{0.01, 100});
    visit("max_lead_s", max_lead_s, Range{0, 2});
    visit("clock_sigma_s", clock_sigma_s, Range{0, 1});
  }
};

struct StartOptions {
  /// The doubt in a state that the caller gives.
  double given_position_sigma_m = 0.05;
  double given_velocity_sigma_mps = 0.1;
  double given_attitude_sigma_deg = 0.5;
  /// The course is taken for the heading above this speed, which few cars reach in reverse.
  double min_speed_mps = 4;
  /// The shortest and the longest run of fixes that a start is worked out from.
  double min_span_s = 1;
  double max_span_s = 6;
  /// It waits until the fixes give the course this well.
  double max_course_sigma_deg = 5;
  /// How far the IMU's forward axis may be from the course: mounting and side slip.
  double mounting_sigma_deg = 5;
  /// The acceleration along the road that is expected before any is measured.
  double acceleration_sigma_mps2 = 1.5;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("given_position_sigma_m", given_position_sigma_m, Range{0.001, 100});
    visit("given_velocity_sigma_mps", given_velocity_sigma_mps, Range{0.001, 30});
    visit("given_attitude_sigma_deg", given_attitude_sigma_deg, Range{0.001, 30});
    visit("min_speed_mps", min_speed_mps, Range{0.1, 30});
    visit("min_span_s", min_span_s, Range{0.1, 30});
    visit("max_span_s", max_span_s, Range{0.1, 30});
    visit("max_course_sigma_deg", max_course_sigma_deg, Range{0.1, 30});
    visit("mounting_sigma_deg", mounting_sigma_deg, Range{0.1, 30});
    visit("acceleration_sigma_mps2", acceleration_sigma_mps2, Range{0.01, 10});
  }

  void Check() const {
    if (min_span_s >= max_span_s) {
      throw Error("fusion.start.min_span_s must be less than fusion.start.max_span_s");
    }
  }
};

/// Where one status ends and the next begins.
struct HealthOptions {
  double good_bound_m = 0.5;
  double lost_bound_m = 10;
  double good_heading_sigma_deg = 1;
  /// After a start from motion, a reset, or a measurement that met a bound over `vague_bound_m`,
  /// later measurements must agree for this long.
  double settle_s = 1;
  double vague_bound_m = 2;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("good_bound_m", good_bound_m, Range{0.01, 100});
    visit("lost_bound_m", lost_bound_m, Range{0.01, 1000});
    visit("good_heading_sigma_deg", good_heading_sigma_deg, Range{0.01, 30});
    visit("settle_s", settle_s, Range{0, 60});
    visit("vague_bound_m", vague_bound_m, Range{0.01, 1000});
  }

  void Check() const {
    if (good_bound_m >= lost_bound_m) {
      throw Error("fusion.health.good_bound_m must be less than fusion.health.lost_bound_m");
    }
  }
};

/// When the map is searched far and wide: at start-up, and when the vehicle may be lost.
struct MapSearchOptions {
  /// How far from the rough position, or from the filter's.
  double radius_m = 20;
  /// The pause between searches that find nothing.
  double retry_s = 1;
  /// Whether to search again after the start.
  bool recover = true;
  /// So many sweeps in a row with no sharp match call for a search.
  int dull_sweeps = 3;
  /// A prior or a match with a larger standard deviation does not pin the place down.
  double vague_sigma_m = 0.6;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("radius_m", radius_m, Range{1, 25});
    visit("retry_s", retry_s, Range{0, 600});
    visit("recover", recover);
    visit("dull_sweeps", dull_sweeps, Range{1, 1000});
    visit("vague_sigma_m", vague_sigma_m, Range{0.05, 100});
  }
};

struct FusionOptions {
  ins::SamplingOptions sampling;
  ins::GateOptions gate;
  DelayOptions delay;
  SweepAidOptions sweeps;
  FixAidOptions fixes;
  StartOptions start;
  HealthOptions health;
  ins::VehicleOptions vehicle;
  ins::StandstillOptions standstill;
  RtkPriorOptions rtk_prior;
  MapSearchOptions search;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("sampling", sampling);
    visit("gate", gate);
    visit("delay", delay);
    visit("sweeps", sweeps);
    visit("fixes", fixes);
    visit("start", start);
    visit("health", health);
    visit("vehicle", vehicle);
    visit("standstill", standstill);
    visit("rtk_prior", rtk_prior);
    visit("search", search);
  }
};

}  // namespace wayfix
