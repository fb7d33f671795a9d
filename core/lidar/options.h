#pragma once

#include "wayfix/backend/window_layout.h"
#include "wayfix/base/options.h"
#include "wayfix/map/placement.h"

// The matcher's settings and their defaults. lidar_config.proto documents each one.

namespace wayfix {

struct ThinningOptions {
  int target_points = 48'000;
  double min_share = 0.25;
  double coarse_share = 0.16;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("target_points", target_points, Range{1000, SweepView::kMaxPoints});
    visit("min_share", min_share, Range{0.01, 1});
    visit("coarse_share", coarse_share, Range{0.01, 1});
  }
};

struct AlignmentOptions {
  enum class Heading { kOff = 0, kLucasKanade = 1, kRobust = 2 };

  Heading heading = Heading::kRobust;
  bool height_from_ground = true;
  double max_ground_distance_m = 3;
  bool fit_altitude = true;
  bool fit_gain = true;
  bool refine = true;
  int heading_steps_per_level = 3;
  int refinement_steps = 4;
  double altitude_sigma_m = 0.07;
  double step_gain = 1.4;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("heading", heading);
    visit("height_from_ground", height_from_ground);
    visit("max_ground_distance_m", max_ground_distance_m, Range{0, 300});
    visit("fit_altitude", fit_altitude);
    visit("fit_gain", fit_gain);
    visit("refine", refine);
    visit("heading_steps_per_level", heading_steps_per_level, Range{1, 20});
    visit("refinement_steps", refinement_steps, Range{1, 50});
    visit("altitude_sigma_m", altitude_sigma_m, Range{0.005, 5});
    visit("step_gain", step_gain, Range{0.1, 1.9});
  }
};

struct SearchOptions {
  int window_cells = 21;
  double intensity_sigma_floor = 15;
  double max_intensity_cost = 9;
  double max_relief_m = 0.5;
  double same_surface_m = 0.25;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("window_cells", window_cells, Range{7, window::kMaxSearchSide});
    visit("intensity_sigma_floor", intensity_sigma_floor, Range{5, 100});
    visit("max_intensity_cost", max_intensity_cost, Range{4, 1e5});
    visit("max_relief_m", max_relief_m, Range{0.05, 2.55});
    visit("same_surface_m", same_surface_m, Range{0.01, 10});
  }

  void Check() const {
    if (window_cells % 2 == 0) {
      throw Error("lidar.search.window_cells is {}, but must be odd", window_cells);
    }
  }
};

struct HistogramOptions {
  double log_alpha = 200;
  double lambda = 0.5;
  double beta = 2;
  bool normalize_costs = true;
  int full_confidence_cells = 4000;
  bool adaptive_weight = true;
  double intensity_weight = 0.5;
  bool predict = true;
  double drift_m_per_sqrt_s = 0.4;
  bool temper = true;
  double max_kappa = 100;
  double second_peak_ratio = 0.9;
  int peak_radius_cells = 2;
  bool covariance_from_posterior = false;
  bool interpolate_ridges = true;
  double halving_roughness = 3;
  double min_prominence = 3.5;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("log_alpha", log_alpha, Range{0.01, 1000});
    visit("lambda", lambda, Range{0.001, 1e4});
    visit("beta", beta, Range{0.1, 10});
    visit("normalize_costs", normalize_costs);
    visit("full_confidence_cells", full_confidence_cells, Range{1, 1e6});
    visit("adaptive_weight", adaptive_weight);
    visit("intensity_weight", intensity_weight, Range{0, 1});
    visit("predict", predict);
    visit("drift_m_per_sqrt_s", drift_m_per_sqrt_s, Range{0.01, 100});
    visit("temper", temper);
    visit("max_kappa", max_kappa, Range{1, 1e6});
    visit("second_peak_ratio", second_peak_ratio, Range{0.01, 1});
    visit("peak_radius_cells", peak_radius_cells, Range{0, 10});
    visit("covariance_from_posterior", covariance_from_posterior);
    visit("interpolate_ridges", interpolate_ridges);
    visit("halving_roughness", halving_roughness, Range{0.01, 1e6});
    visit("min_prominence", min_prominence, Range{0, 1000});
  }
};

struct TrustOptions {
  int min_cells = 200;
  double min_overlap = 0.3;
  double min_contrast = 0.18;
  double blind_spread = 0.5;
  double position_sigma_m = 0.025;
  double height_sigma_m = 0.03;
  double heading_sigma_deg = 0.1;
  double tilt_sigma_deg = 0.1;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("min_cells", min_cells, Range{20, 1e6});
    visit("min_overlap", min_overlap, Range{0.01, 1});
    visit("min_contrast", min_contrast, Range{0, 1});
    visit("blind_spread", blind_spread, Range{0.1, 100});
    visit("position_sigma_m", position_sigma_m, Range{0.001, 10});
    visit("height_sigma_m", height_sigma_m, Range{0.001, 10});
    visit("heading_sigma_deg", heading_sigma_deg, Range{0.001, 10});
    visit("tilt_sigma_deg", tilt_sigma_deg, Range{0.001, 10});
  }
};

struct WideSearchOptions {
  int max_radius_m = 20;
  double heading_step_deg = 3;
  int candidates = 32;
  double min_ratio = 1.1;
  double max_sigma_m = 0.5;
  double min_proof = 3;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("max_radius_m", max_radius_m, Range{3, 25});
    visit("heading_step_deg", heading_step_deg, Range{0.5, 10});
    visit("candidates", candidates, Range{2, 100});
    visit("min_ratio", min_ratio, Range{1, 10});
    visit("max_sigma_m", max_sigma_m, Range{0.05, 100});
    visit("min_proof", min_proof, Range{0, 1000});
  }
};

struct TileOptions {
  int budget_mb = 32;
  double read_ahead_s = 2;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("budget_mb", budget_mb, Range{12, 1e5});
    visit("read_ahead_s", read_ahead_s, Range{0, 60});
  }
};

struct MatcherOptions {
  PointOptions points;
  ThinningOptions thinning;
  AlignmentOptions alignment;
  SearchOptions search;
  HistogramOptions histogram;
  TrustOptions trust;
  WideSearchOptions wide_search;
  TileOptions tiles;
  int threads = 1;
  bool cuda_graph = true;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("points", points);
    visit("thinning", thinning);
    visit("alignment", alignment);
    visit("search", search);
    visit("histogram", histogram);
    visit("trust", trust);
    visit("wide_search", wide_search);
    visit("tiles", tiles);
    visit("threads", threads, Range{1, 64});
    visit("cuda_graph", cuda_graph);
  }
};

}  // namespace wayfix
