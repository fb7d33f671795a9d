#pragma once

#include <array>
#include <cmath>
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
  ins::OdometryAid odometry;
  /// Whether a sweep has told of the pose, at the start or since, and whether there are fixes.
  bool knows_map = false;
  bool knows_earth = false;
  /// Whether a fix has been precise enough, against the map, to show the LiDAR's clock.
  bool sets_clock = false;
  /// It rests on a rough fix, or on a blurred map.
  bool is_rough = false;
  /// The IMU's, without its vibration.
  ins::ImuSample reading;

  /// A measurement is moved along the IMU's clock once an offset is sure and large. A smaller one
  /// is left to the observation, so that the order of arrival plays no part on a sound rig.
  double FixShiftS() const {
    return IfSure(filter.nav.FixShiftS(), filter.covariance(ins::kImuClock, ins::kImuClock));
  }
  double SweepShiftS(int lidar) const {
    const std::array clocks{ins::kImuClock, ins::LidarClock(lidar)};
    const Eigen::Matrix2d covariance_s2 = filter.covariance(clocks, clocks);
    return IfSure(filter.nav.SweepShiftS(lidar), covariance_s2.trace() - 2 * covariance_s2(0, 1));
  }
  static double IfSure(double shift_s, double variance_s2) {
    constexpr double kLeastShiftS = 0.015;
    return std::abs(shift_s) > kLeastShiftS && shift_s * shift_s > 9 * variance_s2 ? shift_s : 0;
  }

  void NoteFix(double sigma_m) {
    constexpr double kTellingFixM = 0.1;
    constexpr double kTellingTieM = 0.3;
    knows_earth = true;
    sets_clock |= sigma_m <= kTellingFixM && map_doubt.earth_m <= kTellingTieM;
  }
  bool is_on_lidar_clock() const { return knows_map && !sets_clock; }

  /// Weighs the rig by `state`, which is `filter` or one from a little earlier. Until the map has
  /// been seen, the fixes are taken to agree with it, and until a fix has, the LiDAR's clock is the
  /// true one.
  void WeighRig(const ins::FilterState& state, ins::RigBelief& belief) const {
    ins::RigPrior prior = rig.prior;
    if (!knows_map) prior.parts[ins::kFixOffsetPart].chance_astray = 0;
    double& clock_chance = prior.parts[ins::kLidarClockPart].chance_astray;
    if (!knows_earth && !rig.doubts_all) clock_chance = 0;
    // A second fault could hide behind a first until the speed changes, and so keep every run with
    // one from being good until then. Behind a slight one it seldom does, since the two must
    // cancel.
    constexpr double kSlightM = 0.45;
    constexpr double kRarity = 0.02;
    if (state.nav.FixesOffSweeps().norm() < kSlightM) prior.look_alikes_rarity = kRarity;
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
