#pragma once

#include "core/base/options.h"
#include "core/map/placement.h"

namespace wayfix {

struct GroundOptions {
  WAYFIX_OPTIONS("MapConfig.Ground", "How ground points are told from the rest.");

  WAYFIX_NUMBER(
      1, double, max_slope, 0.15, {0.01, 1}, "",
      "The steepest ground, as rise over run, against the plane that the vehicle stands on.");
  WAYFIX_NUMBER(2, double, tolerance_m, 0.15, {0.01, 1}, "m",
                "How far a ground point may be from the surface under the sweep.");
};

struct MapOptions {
  WAYFIX_OPTIONS("MapConfig", "Building a map.");

  WAYFIX_GROUP(1, PointOptions, points);
  WAYFIX_GROUP(2, GroundOptions, ground);
  WAYFIX_SWITCH(
      3, remove_traffic, true,
      "Leave out what stood in a place that more sweeps saw clear: passing cars and people.",
      kCommon);
  WAYFIX_NUMBER(4, int, sweeps_per_save, 1000, {1, 1e6}, "",
                "A build saves its work after this many sweeps, and can go on from there.");
  WAYFIX_NUMBER(
      5, double, max_disagreement_m, 0.05, {0.001, 10}, "m",
      "A build warns if its sweeps match the map further than this from their poses, as an RMS.");
};

}  // namespace wayfix
