#pragma once

#include "core/base/options.h"

namespace wayfix::gnss {

struct RtkNoiseOptions {
  WAYFIX_OPTIONS("RtkNoiseConfig",
                 "The error model. Sigmas of observations are those of one receiver's strong "
                 "signal from the zenith, and grow as a signal sinks or fades.");

  WAYFIX_NUMBER(1, double, code_m, 0.2, {0.01, 30}, "m",
                "The sigma of a pseudorange's white noise.");
  WAYFIX_NUMBER(2, double, code_multipath_m, 0.3, {0.01, 30}, "m",
                "The sigma of a pseudorange's multipath.");
  WAYFIX_NUMBER(3, double, code_multipath_time_s, 60, {0.1, 3600}, "s",
                "Its correlation time at rest.");
  WAYFIX_NUMBER(
      4, double, glonass_code_factor, 2, {1, 20}, "",
      "Multiplies both sigmas for GLONASS, whose codes are coarser and differ between makes.");
  WAYFIX_NUMBER(5, double, phase_m, 0.0015, {0.0005, 0.05}, "m",
                "The sigma of a carrier phase's white noise.");
  WAYFIX_NUMBER(6, double, phase_multipath_m, 0.002, {0.0001, 0.05}, "m",
                "The sigma of a carrier phase's multipath.");
  WAYFIX_NUMBER(7, double, phase_multipath_time_s, 40, {0.1, 3600}, "s",
                "Its correlation time at rest.");
  WAYFIX_NUMBER(8, double, multipath_speed_mps, 1, {0.01, 1000}, "m/s",
                "The speed at which multipath changes twice as fast as at rest.");
  WAYFIX_NUMBER(9, double, max_multipath_speedup, 5, {1, 100}, "", "The limit of that factor.");
  WAYFIX_NUMBER(10, double, adaptation_time_s, 20, {1, 1e6}, "s",
                "How fast the multipath sigmas follow the data.");
  WAYFIX_NUMBER(11, double, max_adaptation, 4, {1, 20}, "",
                "The largest factor that they may grow by.");
  WAYFIX_NUMBER(21, double, max_ionosphere_adaptation, 10, {1, 100}, "",
                "The largest factor by which the ionosphere's sigma may grow to follow the data.");
  WAYFIX_NUMBER(12, double, doppler_mps, 0.05, {0.001, 5}, "m/s", "The sigma of a Doppler.");
  WAYFIX_NUMBER(13, double, strong_cn0_dbhz, 42, {20, 60}, "dB-Hz",
                "The strength at which a signal from the zenith has twice the variance of a very "
                "strong one.");
  WAYFIX_NUMBER(14, double, ionosphere_ppm, 1, {0, 50}, "mm/km",
                "The sigma of the ionosphere's zenith delay between base and rover.");
  WAYFIX_NUMBER(15, double, troposphere_ppm, 0.3, {0, 50}, "mm/km",
                "The same for the troposphere.");
  WAYFIX_NUMBER(16, double, atmosphere_time_s, 900, {1, 86400}, "s",
                "The correlation time of both.");
  WAYFIX_NUMBER(17, double, base_drift_mps, 0.002, {0, 0.1}, "m/s",
                "How fast a base observation goes stale.");
  WAYFIX_NUMBER(18, double, glonass_bias_m, 0.03, {0, 0.1}, "m",
                "The sigma of GLONASS's inter-frequency bias, for each channel, before any data. 0 "
                "suits two receivers of one make.");
  WAYFIX_NUMBER(19, double, single_point_m, 2, {0.1, 100}, "m",
                "The sigma of a range from the broadcast orbit and clock.");
  WAYFIX_NUMBER(20, double, jerk_mps3, 5, {0, 1000}, "m/s³",
                "How abruptly the vehicle may move between two Doppler velocities.");
};

struct RtkFixOptions {
  WAYFIX_OPTIONS("RtkFixConfig",
                 "When integers are believed. A distance is the squared one from the float "
                 "solution, in the metric of its covariance.");

  WAYFIX_SWITCH(1, enabled, true, "Whether to fix at all.");
  WAYFIX_SWITCH(
      2, glonass, true,
      "Whether to fix GLONASS's ambiguities. Its phases serve the float solution either way.");
  WAYFIX_SWITCH(3, instantaneous, false, "Start every ambiguity afresh in each epoch.");
  WAYFIX_SWITCH(4, repair_slips, true,
                "Repair a cycle slip whose size is sure. Otherwise its ambiguity starts afresh.");
  WAYFIX_NUMBER(5, double, min_ratio, 2, {1, 100}, "",
                "The second-best candidate's distance over the best's.");
  WAYFIX_NUMBER(6, double, min_separation, 11, {1, 1000}, "",
                "The second-best candidate's distance less the best's.");
  WAYFIX_NUMBER(7, double, subset_penalty, 2, {0, 100}, "",
                "What each ambiguity that a subset leaves out adds to `min_separation`.");
  WAYFIX_NUMBER(8, int, max_penalized, 8, {0, 100}, "", "How many of them count.");
  WAYFIX_NUMBER(9, double, min_success_rate, 0.5, {0, 1}, "",
                "The chance of rounding right that the float solution's covariance must promise.");
  WAYFIX_NUMBER(10, double, max_misfit, 3, {0.5, 100}, "",
                "The best candidate's distance, for each ambiguity.");
  WAYFIX_NUMBER(
      11, int, min_satellites, 5, {4, 40}, "",
      "The fewest satellites with fixed ambiguities. Each system after the first needs one more.");
  WAYFIX_NUMBER(12, double, min_share, 0.5, {0, 1}, "",
                "The share of the ambiguities that a subset must keep.");
  WAYFIX_NUMBER(13, double, max_sigma_m, 0.1, {0.005, 1}, "m",
                "A position with a larger sigma in space does not count as fixed.");
  WAYFIX_NUMBER(14, double, hold_after_s, 2, {0, 1e9}, "s",
                "An integer that has come out the same for this long is taken as given.");
  WAYFIX_NUMBER(15, double, overturn_separation, 12, {0, 1000}, "",
                "Held integers are let go if others are closer by this distance.");
  WAYFIX_NUMBER(16, double, release_after_s, 5, {0, 1e9}, "s",
                "All ambiguities start afresh once they have fitted no integers for this long.");
  WAYFIX_NUMBER(
      17, double, prior_gate, 16, {1, 1000}, "",
      "A prior is ignored if its squared Mahalanobis distance from the solution is larger.");
  WAYFIX_NUMBER(18, double, min_data_support, 0.5, {0, 1}, "",
                "The chance that the data alone must give to integers that a prior favours.");
  WAYFIX_NUMBER(19, double, dissent_factor, 2, {1, 100}, "",
                "Multiplies the separation that a new fix needs if the prior disagrees with it.");
  WAYFIX_NUMBER(20, int, max_subsets, 8, {1, 100}, "",
                "How many ever smaller sets are searched, the whole one included. With 1, no "
                "system is left out either.");
  WAYFIX_NUMBER(21, int, max_search_steps, 100000, {100, 1e8}, "",
                "One search gives up after this many nodes.");
};

struct RtkOptions {
  WAYFIX_OPTIONS("RtkConfig", "The RTK engine.");

  WAYFIX_SWITCH(1, gps, true, "Whether GPS is used.");
  WAYFIX_SWITCH(2, glonass, true, "Whether GLONASS is used.");
  WAYFIX_SWITCH(3, galileo, true, "Whether Galileo is used.");
  WAYFIX_SWITCH(4, beidou, true, "Whether BeiDou is used.");
  WAYFIX_SWITCH(5, qzss, true, "Whether QZSS is used.");
  WAYFIX_NUMBER(6, int, frequencies, 2, {1, 2}, "", "How many are used of each satellite.");
  WAYFIX_NUMBER(7, double, elevation_mask_deg, 10, {3, 60}, "deg", "Lower satellites are not used.",
                kCommon);
  WAYFIX_NUMBER(8, double, min_cn0_dbhz, 20, {0, 50}, "dB-Hz", "Weaker signals are not used.");
  WAYFIX_NUMBER(
      9, int, max_satellites, 36, {5, 80}, "",
      "The noisiest beyond this number are not used, which bounds the time that an epoch takes.");
  WAYFIX_NUMBER(10, double, max_base_age_s, 30, {0.1, 300}, "s",
                "With no younger base observations, the solution is a single-point one.");
  WAYFIX_NUMBER(
      11, double, max_base_misfit_m, 30, {5, 1e7}, "m",
      "The base's stated position is refused if half of its own pseudoranges miss it by more.");
  WAYFIX_NUMBER(12, double, max_gap_s, 65, {0.1, 600}, "s",
                "A longer gap between the rover's epochs ends every ambiguity.");
  WAYFIX_NUMBER(13, double, outlier_gate, 4, {2, 100}, "",
                "An observation whose residual is over this many of its own sigmas is left out.");
  WAYFIX_NUMBER(14, double, min_variance_factor, 1, {0.01, 100}, "",
                "The floor of the factor that scales the covariance to the residuals.");
  WAYFIX_GROUP(15, RtkNoiseOptions, noise);
  WAYFIX_GROUP(16, RtkFixOptions, fix);

  void Check() const {
    if (!gps && !glonass && !galileo && !beidou && !qzss) {
      throw Error("every satellite system is turned off; RTK needs at least one");
    }
  }
};

}  // namespace wayfix::gnss
