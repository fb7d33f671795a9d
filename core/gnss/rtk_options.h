#pragma once

#include "wayfix/base/options.h"

namespace wayfix::gnss {

// proto/wayfix/v1/rtk_config.proto says what each setting means.

/// The error model. A sigma is that of one receiver's strong signal from the zenith.
struct RtkNoiseOptions {
  double code_m = 0.2;
  double code_multipath_m = 0.3;
  double code_multipath_time_s = 60;
  double glonass_code_factor = 2;
  double phase_m = 0.0015;
  double phase_multipath_m = 0.002;
  double phase_multipath_time_s = 40;
  double multipath_speed_mps = 1;
  double max_multipath_speedup = 5;
  double adaptation_time_s = 20;
  double max_adaptation = 4;
  double max_ionosphere_adaptation = 10;
  double doppler_mps = 0.05;
  double strong_cn0_dbhz = 42;
  double ionosphere_ppm = 1;
  double troposphere_ppm = 0.3;
  double atmosphere_time_s = 900;
  double base_drift_mps = 0.002;
  double glonass_bias_m = 0.03;
  double single_point_m = 2;
  double jerk_mps3 = 5;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("code_m", code_m, Range{0.01, 30});
    visit("code_multipath_m", code_multipath_m, Range{0.01, 30});
    visit("code_multipath_time_s", code_multipath_time_s, Range{0.1, 3600});
    visit("glonass_code_factor", glonass_code_factor, Range{1, 20});
    visit("phase_m", phase_m, Range{0.0005, 0.05});
    visit("phase_multipath_m", phase_multipath_m, Range{0.0001, 0.05});
    visit("phase_multipath_time_s", phase_multipath_time_s, Range{0.1, 3600});
    visit("multipath_speed_mps", multipath_speed_mps, Range{0.01, 1000});
    visit("max_multipath_speedup", max_multipath_speedup, Range{1, 100});
    visit("adaptation_time_s", adaptation_time_s, Range{1, 1e6});
    visit("max_adaptation", max_adaptation, Range{1, 20});
    visit("max_ionosphere_adaptation", max_ionosphere_adaptation, Range{1, 100});
    visit("doppler_mps", doppler_mps, Range{0.001, 5});
    visit("strong_cn0_dbhz", strong_cn0_dbhz, Range{20, 60});
    visit("ionosphere_ppm", ionosphere_ppm, Range{0, 50});
    visit("troposphere_ppm", troposphere_ppm, Range{0, 50});
    visit("atmosphere_time_s", atmosphere_time_s, Range{1, 86400});
    visit("base_drift_mps", base_drift_mps, Range{0, 0.1});
    visit("glonass_bias_m", glonass_bias_m, Range{0, 0.1});
    visit("single_point_m", single_point_m, Range{0.1, 100});
    visit("jerk_mps3", jerk_mps3, Range{0, 1000});
  }
};

/// When integers are believed.
struct RtkFixOptions {
  bool enabled = true;
  bool glonass = true;
  bool instantaneous = false;
  bool repair_slips = true;
  double min_ratio = 2;
  double min_separation = 11;
  double subset_penalty = 2;
  int max_penalized = 8;
  double min_success_rate = 0.5;
  double max_misfit = 3;
  int min_satellites = 5;
  double min_share = 0.5;
  double max_sigma_m = 0.1;
  double hold_after_s = 2;
  double overturn_separation = 12;
  double release_after_s = 5;
  double prior_gate = 16;
  double min_data_support = 0.5;
  double dissent_factor = 2;
  int max_subsets = 8;
  int max_search_steps = 100000;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("enabled", enabled);
    visit("glonass", glonass);
    visit("instantaneous", instantaneous);
    visit("repair_slips", repair_slips);
    visit("min_ratio", min_ratio, Range{1, 100});
    visit("min_separation", min_separation, Range{1, 1000});
    visit("subset_penalty", subset_penalty, Range{0, 100});
    visit("max_penalized", max_penalized, Range{0, 100});
    visit("min_success_rate", min_success_rate, Range{0, 1});
    visit("max_misfit", max_misfit, Range{0.5, 100});
    visit("min_satellites", min_satellites, Range{4, 40});
    visit("min_share", min_share, Range{0, 1});
    visit("max_sigma_m", max_sigma_m, Range{0.005, 1});
    visit("hold_after_s", hold_after_s, Range{0, 1e9});
    visit("overturn_separation", overturn_separation, Range{0, 1000});
    visit("release_after_s", release_after_s, Range{0, 1e9});
    visit("prior_gate", prior_gate, Range{1, 1000});
    visit("min_data_support", min_data_support, Range{0, 1});
    visit("dissent_factor", dissent_factor, Range{1, 100});
    visit("max_subsets", max_subsets, Range{1, 100});
    visit("max_search_steps", max_search_steps, Range{100, 1e8});
  }
};

struct RtkOptions {
  bool gps = true;
  bool glonass = true;
  bool galileo = true;
  bool beidou = true;
  bool qzss = true;
  int frequencies = 2;
  double elevation_mask_deg = 10;
  double min_cn0_dbhz = 20;
  int max_satellites = 36;
  double max_base_age_s = 30;
  double max_base_misfit_m = 30;
  double max_gap_s = 65;
  double outlier_gate = 4;
  double min_variance_factor = 1;
  RtkNoiseOptions noise;
  RtkFixOptions fix;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("gps", gps);
    visit("glonass", glonass);
    visit("galileo", galileo);
    visit("beidou", beidou);
    visit("qzss", qzss);
    visit("frequencies", frequencies, Range{1, 2});
    visit("elevation_mask_deg", elevation_mask_deg, Range{3, 60});
    visit("min_cn0_dbhz", min_cn0_dbhz, Range{0, 50});
    visit("max_satellites", max_satellites, Range{5, 80});
    visit("max_base_age_s", max_base_age_s, Range{0.1, 300});
    visit("max_base_misfit_m", max_base_misfit_m, Range{5, 1e7});
    visit("max_gap_s", max_gap_s, Range{0.1, 600});
    visit("outlier_gate", outlier_gate, Range{2, 100});
    visit("min_variance_factor", min_variance_factor, Range{0.01, 100});
    visit("noise", noise);
    visit("fix", fix);
  }

  void Check() const {
    if (!gps && !glonass && !galileo && !beidou && !qzss) {
      throw Error("every satellite system is turned off; RTK needs at least one");
    }
  }
};

}  // namespace wayfix::gnss
