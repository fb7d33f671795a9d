#pragma once

#include "core/base/options.h"
#include "core/lidar/backend/window_layout.h"
#include "core/map/placement.h"

namespace wayfix {

struct ThinningOptions {
  WAYFIX_OPTIONS(
      "LidarConfig.Thinning",
      "A dense sweep has far more cells than a match needs. An evenly spread share is used.");

  WAYFIX_NUMBER(1, int, target_points, 48'000, {1000, SweepView::kMaxPoints}, "points",
                "The share is this over the sweep's number of points.");
  WAYFIX_NUMBER(2, double, min_share, 0.25, {0.01, 1}, "",
                "The least share. 1 switches thinning off.");
  WAYFIX_NUMBER(3, double, coarse_share, 0.16, {0.01, 1}, "",
                "The coarse alignment steps use this much of that share.");
};

struct AlignmentOptions {
  WAYFIX_OPTIONS("LidarConfig.Alignment", "The Gauss-Newton steps before and after the search.");

  enum class Heading { kOff = 0, kLucasKanade = 1, kRobust = 2 };

  WAYFIX_CHOICE(1, Heading, heading, kRobust, "OFF, LUCAS_KANADE, ROBUST",
                "OFF searches at the prior's heading. LUCAS_KANADE is the paper's least squares on "
                "intensity. ROBUST adds altitude and robust weights.");
  WAYFIX_SWITCH(2, height_from_ground, true,
                "Take the height from the map's ground and the rig's height over the road.");
  WAYFIX_NUMBER(
      3, double, max_ground_distance_m, 3, {0, 300}, "m",
      "Ground further from the prior than this is another level of road, and is not used.");
  WAYFIX_SWITCH(4, fit_altitude, true,
                "Fit the sweep's height and tilt to the map, and report them as measurements.");
  WAYFIX_SWITCH(5, fit_gain, true,
                "Scale the sweep's intensities to the map's, by up to four times.");
  WAYFIX_SWITCH(6, refine, true,
                "After the search, refine position and heading below the cell size.");
  WAYFIX_NUMBER(7, int, heading_steps_per_level, 3, {1, 20}, "",
                "Steps with 1 m cells, and again with 0.5 m and 0.25 m cells.");
  WAYFIX_NUMBER(8, int, refinement_steps, 4, {1, 50}, "",
                "Steps with 0.125 m cells, after one with 0.25 m cells.");
  WAYFIX_NUMBER(
      9, double, altitude_sigma_m, 0.07, {0.005, 5}, "m",
      "The altitude's noise in a 0.125 m cell. It grows by half with each doubling of the cell.");
  WAYFIX_NUMBER(10, double, step_gain, 1.4, {0.1, 1.9}, "",
                "Noise in the map's gradient makes Gauss-Newton steps too short. They are "
                "stretched by this.");
  WAYFIX_NUMBER(11, int, structure_steps, 3, {0, 20}, "",
                "Steps against the map's structure, after the refinement on its images. 0 leaves "
                "the structure out.");
  WAYFIX_NUMBER(12, double, image_weight, 0.04, {0.001, 1000}, "",
                "What the images count for in the heading, height and tilt of those steps. "
                "Neighbouring cells err together, so it is under 1.");
};

struct SearchOptions {
  WAYFIX_OPTIONS("LidarConfig.Search", "The costs, equations 6 and 7.");

  WAYFIX_NUMBER(1, int, window_cells, 21, {7, window::kMaxSearchSide}, "cells",
                "Offsets along each axis of the search, 0.125 m apart. It must be odd.");
  WAYFIX_NUMBER(
      2, double, intensity_sigma_floor, 15, {5, 100}, "",
      "Its square is added to every cell's intensity variance. Intensity runs from 0 to 255.");
  WAYFIX_NUMBER(3, double, max_intensity_cost, 9, {4, 1e5}, "",
                "The most that one cell adds to equation 6.");
  WAYFIX_NUMBER(4, double, max_relief_m, 0.5, {0.05, 2.55}, "m",
                "Equation 7 compares heights over the ground, and cuts them off here. More makes a "
                "wall's altitude depend on where it is seen from.");
  WAYFIX_NUMBER(5, double, same_surface_m, 0.25, {0.01, 10}, "m",
                "Equation 6 leaves out a cell whose height differs by more than this from the "
                "map's: a car's paint says nothing of the road under it. 10 leaves out none.");

  void Check() const {
    if (window_cells % 2 == 0) {
      throw Error("lidar.search.window_cells is {}, but must be odd", window_cells);
    }
  }
};

struct HistogramOptions {
  WAYFIX_OPTIONS("LidarConfig.Histogram", "The histogram filter.");

  WAYFIX_NUMBER(1, double, log_alpha, 200, {0.01, 1000}, "",
                "The logarithm of alpha in equation 8. More makes both likelihoods sharper.");
  WAYFIX_NUMBER(2, double, lambda, 0.5, {0.001, 1e4}, "",
                "Scales the altitude cost in equation 8. Under 1 it trusts altitude less: parked "
                "cars come and go.");
  WAYFIX_NUMBER(3, double, beta, 2, {0.1, 10}, "",
                "The power of the probabilities in equations 9, 11 and 12.");
  WAYFIX_SWITCH(
      4, normalize_costs, true,
      "Divide each cue's costs by their least, so that one alpha suits every sensor and a cue that "
      "fits nowhere says little. Off, lambda must make up for the altitude cost's unit: try 200.");
  WAYFIX_NUMBER(5, int, full_confidence_cells, 4000, {1, 1e6}, "cells",
                "With fewer cells on the map the likelihoods are softened.");
  WAYFIX_SWITCH(6, adaptive_weight, true, "Weigh the cues by equation 10.");
  WAYFIX_NUMBER(7, double, intensity_weight, 0.5, {0, 1}, "",
                "Gamma when it is not adaptive: 1 is intensity alone, and 0 is altitude alone.");
  WAYFIX_SWITCH(8, predict, true, "Carry the belief from sweep to sweep, equation 3.");
  WAYFIX_NUMBER(9, double, drift_m_per_sqrt_s, 0.4, {0.01, 100}, "m/√s",
                "The random walk of equation 3.");
  WAYFIX_SWITCH(10, temper, true, "Temper the prediction by the divergence kappa, equation 4.");
  WAYFIX_NUMBER(11, double, max_kappa, 100, {1, 1e6}, "", "Kappa is kept between 1 and this.");
  WAYFIX_NUMBER(
      12, double, second_peak_ratio, 0.9, {0.01, 1}, "",
      "A second peak that is closer to the centre wins above this share of the first. 1 is never.");
  WAYFIX_NUMBER(13, int, peak_radius_cells, 2, {0, 10}, "cells",
                "Half the side of the square that equation 11 averages over.");
  WAYFIX_SWITCH(
      14, covariance_from_posterior, false,
      "Take equation 12 over the posterior, as the paper does. That counts earlier sweeps twice in "
      "the Kalman filter, so by default it is taken over the likelihood.");
  WAYFIX_SWITCH(
      15, interpolate_ridges, true,
      "Follow the top of a narrow ridge between the offsets. Off, a straight road that runs aslant "
      "to the grid seems to tell the place along it. The next two settings need this one.");
  WAYFIX_NUMBER(16, double, halving_roughness, 3, {0.01, 1e6}, "",
                "A cue counts half if its log-likelihood along the ridge has this much noise.");
  WAYFIX_NUMBER(17, double, min_prominence, 3.5, {0, 1000}, "",
                "The log-likelihood must fall this far along the ridge, on both sides of the peak. "
                "If not, the match says nothing of the place along it.");
};

struct TrustOptions {
  WAYFIX_OPTIONS("LidarConfig.Trust", "When a match is rejected, and how sure it claims to be.");

  WAYFIX_NUMBER(1, int, min_cells, 200, {20, 1e6}, "cells",
                "The fewest cells that the thinned sweep must fill, and have on the map.");
  WAYFIX_NUMBER(2, double, min_overlap, 0.3, {0.01, 1}, "",
                "The least share of them that must lie on mapped cells. Where the structure fits "
                "in both directions, 0.3 of this and of min_contrast will do.");
  WAYFIX_NUMBER(3, double, min_contrast, 0.18, {0, 1}, "",
                "One cue's least cost must lie under its mean over the window by this share.");
  WAYFIX_NUMBER(4, double, blind_spread, 0.5, {0.1, 100}, "",
                "A direction in which the likelihood spreads over this share of a uniform one's "
                "standard deviation is not measured: the truth may lie beyond the window.");
  WAYFIX_NUMBER(5, double, position_sigma_m, 0.025, {0.001, 10}, "m",
                "The error that remains in the sharpest match's position, beside the map's own.");
  WAYFIX_NUMBER(6, double, height_sigma_m, 0.03, {0.001, 10}, "m", "The same for its height.");
  WAYFIX_NUMBER(7, double, heading_sigma_deg, 0.1, {0.001, 10}, "deg", "The same for its heading.");
  WAYFIX_NUMBER(8, double, tilt_sigma_deg, 0.1, {0.001, 10}, "deg",
                "The same for its roll and pitch.");
};

struct WideSearchOptions {
  WAYFIX_OPTIONS("LidarConfig.WideSearch",
                 "Finding a sweep with no good prior: at start-up, and when lost.");

  WAYFIX_NUMBER(1, int, max_radius_m, 20, {3, 25}, "m",
                "The furthest from the guess that it looks.");
  WAYFIX_NUMBER(2, double, heading_step_deg, 3, {0.5, 10}, "deg",
                "The step between the headings that it tries.");
  WAYFIX_NUMBER(3, int, candidates, 32, {2, 100}, "",
                "How many of the best coarse places the matcher tries.");
  WAYFIX_NUMBER(4, double, min_ratio, 1.1, {1, 10}, "",
                "Every other place must fit this many times worse than the best.");
  WAYFIX_NUMBER(5, double, max_sigma_m, 0.5, {0.05, 100}, "m",
                "The best place's match must be this sharp.");
  WAYFIX_NUMBER(6, double, min_proof, 3, {0, 1000}, "",
                "The place is provisional unless the logarithm of that ratio, times its peak's "
                "prominence, reaches this. False places in simulated jams reach about 2.");
};

struct TileOptions {
  WAYFIX_OPTIONS("LidarConfig.Tiles", "Reading the map's tiles. Neither setting changes a result.");

  WAYFIX_NUMBER(1, int, budget_mb, 32, {12, 1e5}, "MB",
                "The memory for tiles. The 25 around the vehicle need 10 MB.", kCommon);
  WAYFIX_NUMBER(2, double, read_ahead_s, 2, {0, 60}, "s",
                "A second thread reads the tiles for where the vehicle will be after this time, as "
                "far as the budget allows. 0 starts no thread.");
};

struct MatcherOptions {
  WAYFIX_OPTIONS("LidarConfig",
                 "The matcher. Equation numbers and Greek letters are those of Wan et al. 2018.");

  WAYFIX_GROUP(1, PointOptions, points);
  WAYFIX_GROUP(2, ThinningOptions, thinning);
  WAYFIX_GROUP(3, AlignmentOptions, alignment);
  WAYFIX_GROUP(4, SearchOptions, search);
  WAYFIX_GROUP(5, HistogramOptions, histogram);
  WAYFIX_GROUP(6, TrustOptions, trust);
  WAYFIX_GROUP(9, WideSearchOptions, wide_search);
  WAYFIX_GROUP(10, TileOptions, tiles);
  WAYFIX_NUMBER(7, int, threads, 1, {1, 64}, "", "Threads of the cpu back end.", kCommon);
  WAYFIX_SWITCH(8, cuda_graph, true,
                "Replay the kernels as one CUDA graph. Off, they are launched one by one, for "
                "debuggers and profilers.");
};

}  // namespace wayfix
