#pragma once

#include <optional>

#include "core/fusion/probation.h"
#include "core/fusion/stated_rig.h"
#include "core/geo/grid.h"
#include "core/ins/odometry_aid.h"
#include "core/ins/vehicle_aid.h"
#include "core/map/doubt.h"

namespace wayfix {

/// All that a late measurement can change.
struct FusedState {
  ins::FilterState filter;
  ins::Gate gate;
  ins::VehicleAid vehicle;
  ins::OdometryAid odometry;
  /// When the filter started.
  Time start;
  /// When the state last took a step that later measurements have to bear out.
  std::optional<Time> last_upset;
  std::optional<Time> last_precise_fix;
  Standing standing = Standing::kProven;
  /// The map's, or else the UTM zone of the start.
  std::optional<Grid> grid;
  /// Where the last sweep was used, or else over the whole map.
  MapDoubt map_doubt;
  /// The doubt that the map's offset has been given since it was last forgotten.
  double loosest_tie_m = 0;
  StatedRig rig;
  /// Whether a sweep has told of the pose, at the start or since, and whether a fix has.
  bool knows_map = false;
  bool knows_earth = false;
  /// The IMU's, without its vibration.
  ins::ImuSample reading;

  /// Weighs the rig by `state`, which is `filter` or one from a little earlier. Until the map has
  /// been seen, the fixes are taken to agree with it.
  void WeighRig(const ins::FilterState& state, ins::RigBelief& belief) const {
    ins::RigPrior prior = rig.prior;
    if (!knows_map) prior.parts[ins::kFixOffsetPart].chance_astray = 0;
    belief.Weigh(prior, state);
  }

  /// Such a state as it would be with the likeliest rig, for predicting a measurement.
  ins::FilterState Likeliest(const ins::FilterState& state) const {
    ins::RigBelief belief;
    WeighRig(state, belief);
    return belief.Likeliest(state);
  }
};

}  // namespace wayfix
