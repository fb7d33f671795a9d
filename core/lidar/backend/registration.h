#pragma once

#include <cstdint>

#include "core/lidar/backend/normal_equations.h"
#include "core/lidar/backend/window_layout.h"
#include "core/map/sweep/deskew.h"

// What goes into a back end for one sweep, and what comes out. Both are plain data, to be copied
// to and from a device as they are. Lengths are in the local frame of deskew.h.

namespace wayfix {

/// How the last sweep's belief carries over (Wan et al., equation 3), in cells.
struct BeliefMotion {
  bool valid;
  /// What was offset 0 in the last search is this offset in the new one.
  float shift_east;
  float shift_north;
  float sigma;
};

struct Request {
  Deskew deskew;
  window::BlockIndex corner;  ///< The window's south-west block.
  /// The local frame's origin: in window coordinates at level 0, and as the ground's altitude is.
  float origin_column;
  float origin_row;
  uint16_t origin_altitude_cm;
  float relief_step_m;  ///< As in SearchSettings.
  /// Cells count if their CellRank() is at most this.
  uint32_t max_rank;
  uint32_t max_coarse_rank;
  BeliefMotion belief;
  bool has_structure;  ///< False spares the work on a map that has none.
};

/// Moves the sweep from where the prior put it onto the map.
struct Correction {
  float east_m = 0;
  float north_m = 0;
  float height_m = 0;
  float yaw_rad = 0;  ///< Counter-clockwise, about the body's origin.
  float cos_yaw = 1;
  float sin_yaw = 0;
  /// The tilt, as the rise per metre east and north.
  float slope_east = 0;
  float slope_north = 0;
  float gain = 1;  ///< Takes the sweep's intensities to the map's.
  /// The typical difference in intensity that remains, which scales the robust weights.
  float intensity_sigma = 32;
  /// What the latest step knew of east, north and yaw, and of height and tilt.
  NormalEquations horizontal = {};
  NormalEquations vertical = {};
  /// The sweep's points on upright structure, those of them that fit it, and those of these that
  /// hold the level direction which is held least.
  float upright = 0;
  float upright_fitting = 0;
  float support = 0;
};

/// A distribution's second moments, in cells squared.
struct Spread {
  float east_east;
  float east_north;
  float north_north;
};

/// What the histogram filter found.
struct SearchResult {
  /// The chosen peak, and the centre of mass around it, in cells from the prior.
  int peak_east;
  int peak_north;
  float east;
  float north;
  Spread spread;
  /// What the crest through the peak says: see Ridges.
  float prominence;
  bool blind_along_ridge;
  bool ridge_at_side;
  float gamma;
  float kappa;
  float overlap_cells;  ///< At the peak.
  /// How far the peak's cost lies under the window's mean, as a share of it, for the better cue.
  float contrast;
  /// The geometric mean of the costs at the peak, with altitude counted lambda times.
  float misfit;
};

struct Registration {
  uint32_t invalid_points = 0;
  uint32_t cells = 0;
  Correction correction;
  SearchResult search = {};
};

}  // namespace wayfix
