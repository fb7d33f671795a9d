#pragma once

#include <vector>

namespace wayfix {

/// One Gauss-Newton step of aligning the sweep's cells with the map.
struct AlignmentStep {
  int level;    ///< Of the map window.
  bool coarse;  ///< Whether it uses only the coarse share of the cells.

  bool fit_horizontal;  ///< Position and heading.
  bool fit_altitude;    ///< Height and tilt.
  bool fit_gain;
  /// Robust weights on both cues, or the paper's plain least squares on intensity.
  bool robust;

  float altitude_sigma_m;
  float step_gain;
};

struct SearchSettings {
  int side;  ///< Offsets along each axis; odd.
  float intensity_variance_floor;
  float max_intensity_cost;  ///< The most that one cell adds to equation 6.
  float relief_step_m;
  /// Intensities are compared only if the squared difference in relief is at most this.
  int same_surface_steps2;
};

/// The symbols are those of Wan et al., section IV-B.
struct HistogramSettings {
  float log_alpha;
  float lambda;
  float beta;
  bool normalize_costs;
  float full_confidence_cells;
  bool adaptive_weight;
  float fixed_gamma;
  bool temper;
  float max_kappa;
  float second_peak_ratio;
  int peak_radius;
  bool covariance_from_posterior;
  bool interpolate_ridges;
  float halving_roughness;
  float min_prominence;
  bool costs_only;  ///< Skips the filter, for a caller that reads the costs itself.
};

/// The last refinement, against the map's structure.
struct StructureSettings {
  static constexpr int kMaxPoints = 2048;

  int steps = 0;  ///< 0 leaves it out.
  /// What the images' word counts for beside the structure's.
  float image_weight = 0;
  bool fit_altitude = false;
};

/// What a back end does to every sweep. It is fixed when the back end is made.
struct Plan {
  std::vector<AlignmentStep> heading_steps;
  SearchSettings search;
  HistogramSettings histogram;
  std::vector<AlignmentStep> refinement_steps;
  StructureSettings structure;
};

}  // namespace wayfix
