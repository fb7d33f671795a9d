#pragma once

#include "core/map/sweep/deskew.h"

namespace wayfix {

/// The side of the cubes that structure is gathered in, in grid metres.
constexpr float kVoxelSizeM = 1;

/// A piece of structure within one voxel: a patch of a plane, or a length of an upright pole.
struct Surfel {
  Float3 centre_m;
  Float3 axis;    ///< A plane's normal, or a pole's direction. Of unit length.
  float sigma_m;  ///< How far its points lie from it.
  bool is_pole;

  /// Whether it tells a place on the level, as the ground and a ceiling do not.
  WAYFIX_HOST_DEVICE bool is_upright() const { return is_pole || fabsf(axis.z) < 0.7F; }
};

}  // namespace wayfix
