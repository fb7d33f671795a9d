#include "core/fusion/published_pose.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geo/earth.h"
#include "core/geo/rotation.h"
#include "core/ins/error_model.h"
#include "core/ins/velocity_observation.h"

namespace wayfix {
namespace {

// The published quantities: the motion's states, then the place on the earth.
constexpr int kOnEarth = ins::kMotionStates;
constexpr int kPublished = kOnEarth + 3;
constexpr int kHeading = ins::kAttitude + 2;
using PublishedJacobian = Eigen::Matrix<double, kPublished, ins::kErrorStates>;
using PublishedDependence = ins::RigBelief::Dependence<kPublished>;
using RigHypothesis = ins::RigBelief::Hypothesis;

/// The place on the earth is then still judged on the receiver's clock.
bool HasTwoClocks(const FusedState& state) {
  return state.is_on_lidar_clock() && state.knows_earth;
}

/// Moves `nav` from the IMU's clock to the receiver's, or else the LiDAR's.
PublishedJacobian ChangeClock(const FusedState& state, ins::NavState& nav) {
  const bool is_lidars = state.is_on_lidar_clock();
  const double lead_s = state.rig.fix_shift_s + (is_lidars ? nav.SweepShiftS(0) : nav.FixShiftS());
  const Eigen::Vector3d acceleration_mps2 =
      nav.pose.q_enu_body * ins::BodyAcceleration(nav, state.reading);
  const Eigen::Vector3d rate_radps =
      nav.pose.q_enu_body * (state.reading.angular_rate_radps - nav.gyroscope_bias_radps);
  nav.pose = {
      Displace(nav.pose.position, lead_s * (nav.velocity_enu_mps + lead_s / 2 * acceleration_mps2)),
      Exp(lead_s * rate_radps) * nav.pose.q_enu_body};
  nav.velocity_enu_mps += lead_s * acceleration_mps2;

  PublishedJacobian jacobian = PublishedJacobian::Zero();
  auto motion = jacobian.topRows<ins::kMotionStates>();
  motion.leftCols<ins::kMotionStates>().setIdentity();
  motion.block<3, 3>(ins::kPosition, ins::kVelocity).diagonal().setConstant(lead_s);
  motion.col(ins::kImuClock) << -nav.velocity_enu_mps, -acceleration_mps2, -rate_radps;
  if (is_lidars) motion.col(ins::LidarClock(0)) = -motion.col(ins::kImuClock);
  jacobian.bottomRows<3>() = jacobian.topRows<3>();
  jacobian.block<3, 3>(kOnEarth, ins::kEarthOffset).setIdentity();
  if (HasTwoClocks(state)) jacobian.block<3, 1>(kOnEarth, ins::LidarClock(0)).setZero();
  return jacobian;
}

/// The fixes' offset by a hypothesis, if that has seen one.
Eigen::Vector2d SeenFixOffset(const ins::RigBelief& belief, const RigHypothesis& hypothesis) {
  constexpr int kFirst = ins::kFirstJudged[ins::kFixOffsetPart];
  constexpr double kSeenSigmas = 3;
  constexpr double kLeastM = 0.06;
  const Eigen::Vector2d offset_m = (belief.estimate() + hypothesis.mean).segment<2>(kFirst);
  const bool is_seen =
      hypothesis.astray[ins::kFixOffsetPart] && offset_m.norm() > kLeastM &&
      offset_m.squaredNorm() >
          kSeenSigmas * kSeenSigmas * hypothesis.covariance.block<2, 2>(kFirst, kFirst).trace();
  return is_seen ? offset_m : Eigen::Vector2d::Zero();
}

/// Where one hypothesis has the true place, from the published one.
struct Scatter {
  double weight;
  double distance_m;
  double sigma_m;
  std::bitset<ins::kRigParts> astray;

  /// The chance that it holds, and the truth lies outside a radius.
  double Beyond(double radius_m) const {
    const double sigmas = std::max(radius_m - distance_m, 0.0) / sigma_m;
    return weight * std::exp(-sigmas * sigmas / 2);
  }
};

Scatter ScatterOf(const PublishedDependence& dependence, int first, const RigHypothesis& hypothesis,
                  const Eigen::Vector2d& offset_m) {
  constexpr double kLeastSigmaM = 1e-6;
  const Eigen::Matrix<double, 2, ins::kJudged> gain = dependence.gain.middleRows<2>(first);
  const Eigen::Matrix2d covariance_m2 =
      dependence.rest.block<2, 2>(first, first) +
      gain.lazyProduct(hypothesis.covariance).eval().lazyProduct(gain.transpose());
  return {
      hypothesis.weight, (gain * hypothesis.mean + offset_m).norm(),
      kLeastSigmaM + ins::WorstSigma(covariance_m2(0, 0), covariance_m2(1, 1), covariance_m2(0, 1)),
      hypothesis.astray};
}

double BoundOver(std::vector<Scatter>& scatters) {
  constexpr double kResolution = 1e-3;
  // Many hypotheses differ only in parts that the place does not depend on.
  std::vector<Scatter> distinct;
  for (const Scatter& scatter : scatters) {
    const auto same = std::ranges::find_if(distinct, [&](const Scatter& other) {
      return std::abs(other.distance_m - scatter.distance_m) +
                 kBoundSigmas * std::abs(other.sigma_m - scatter.sigma_m) <
             0.1 * other.sigma_m;
    });
    if (same == distinct.end()) {
      distinct.push_back(scatter);
    } else {
      same->weight += scatter.weight;
      same->astray &= scatter.astray;
    }
  }
  scatters = std::move(distinct);
  const double allowed = std::exp(-kBoundSigmas * kBoundSigmas / 2);
  double inner_m = 0;
  double outer_m = 0;
  for (const Scatter& scatter : scatters) {
    const double reach_m = scatter.distance_m + kBoundSigmas * scatter.sigma_m;
    if (std::isnan(reach_m)) return reach_m;
    outer_m = std::max(outer_m, reach_m);
  }
  while (outer_m - inner_m > kResolution * outer_m) {
    const double middle_m = (inner_m + outer_m) / 2;
    double beyond = 0;
    for (const Scatter& scatter : scatters) beyond += scatter.Beyond(middle_m);
    (beyond > allowed ? inner_m : outer_m) = middle_m;
  }
  return outer_m;
}

/// Those that are astray at the bound's edge, or in the likeliest hypothesis.
std::bitset<ins::kRigParts> PartsThatWiden(const std::vector<Scatter>& scatters, double bound_m) {
  constexpr double kTellingRatio = 1.5;
  constexpr double kTellingChance = 1e-4;
  constexpr std::bitset<ins::kRigParts> kOfPlace = (1U << (ins::kLidarTiltPart + 1)) - 1;
  std::bitset<ins::kRigParts> parts;
  if (bound_m < kTellingRatio * kBoundSigmas * scatters.front().sigma_m) return parts;
  for (const Scatter& scatter : scatters) {
    if (scatter.Beyond(bound_m) > kTellingChance) parts |= scatter.astray | scatters.front().astray;
  }
  return parts & kOfPlace;
}

/// `lag_m` leads from the filter's place on the published clock to that on the receiver's.
void SetBounds(const ins::RigBelief& belief, const PublishedDependence& dependence,
               const Eigen::Vector3d& lag_m, PublishedPose& published) {
  const Eigen::Vector2d moved_m = dependence.gain.topRows<2>() * belief.blend().mean;
  const Eigen::Vector2d tie_m = (published.nav.earth_offset_enu_m + lag_m).head<2>();
  std::vector<Scatter> in_map;
  std::vector<Scatter> on_earth;
  for (const RigHypothesis& hypothesis : belief.plausible()) {
    const Eigen::Vector2d fix_offset_m = SeenFixOffset(belief, hypothesis);
    in_map.push_back(ScatterOf(dependence, ins::kPosition, hypothesis, -moved_m));
    on_earth.push_back(ScatterOf(dependence, kOnEarth, hypothesis, tie_m + fix_offset_m - moved_m));
    published.nav.earth_offset_enu_m.head<2>() += hypothesis.weight * fix_offset_m;
  }
  published.map_bound_m = BoundOver(in_map);
  published.earth_bound_m = BoundOver(on_earth);
  published.widening_parts = PartsThatWiden(in_map, published.map_bound_m);
  published.widening_parts_on_earth = PartsThatWiden(on_earth, published.earth_bound_m);
}

/// A heading has a sigma and no bound, so three of those must reach each likely alternative.
void WidenHeading(const ins::RigBelief& belief, const PublishedDependence& dependence,
                  PublishedPose& published) {
  constexpr double kLikely = 0.003;
  constexpr double kReachSigmas = 2.2;
  for (const RigHypothesis& hypothesis : belief.plausible()) {
    const double turn_rad = dependence.gain.row(kHeading) * (hypothesis.mean - belief.blend().mean);
    const double variance = std::pow(turn_rad / kReachSigmas, 2);
    if (hypothesis.weight < kLikely || variance <= published.covariance(5, 5)) continue;
    published.covariance(5, 5) = variance;
    published.turning_parts = hypothesis.astray ^ belief.plausible().front().astray;
  }
}

}  // namespace

PublishedPose Publish(const FusedState& state, const ins::RigBelief& belief) {
  PublishedPose published{.nav = state.filter.nav};
  const PublishedDependence dependence =
      belief.DependenceOf(ChangeClock(state, published.nav), state.filter);
  const Eigen::Matrix<double, kPublished, 1> error = dependence.gain * belief.blend().mean;
  const Eigen::Matrix<double, kPublished, kPublished> covariance =
      dependence.rest + dependence.gain.lazyProduct(belief.blend().covariance)
                            .eval()
                            .lazyProduct(dependence.gain.transpose());
  constexpr std::array kPoseRows{kOnEarth,       kOnEarth + 1,       kOnEarth + 2,
                                 ins::kAttitude, ins::kAttitude + 1, kHeading};
  const Eigen::Matrix<double, 6, 6> of_pose = covariance(kPoseRows, kPoseRows);
  published.covariance = (of_pose + of_pose.transpose()) / 2;
  published.velocity_sigma_mps = covariance.diagonal().segment<3>(ins::kVelocity).cwiseSqrt();
  const Eigen::Vector3d per_lateness_mps =
      (HasTwoClocks(state) ? -1 : 0) * published.nav.velocity_enu_mps;
  const Eigen::Vector3d lag_m = state.filter.nav.Rig(ins::LidarClock(0)) * per_lateness_mps;
  const Eigen::Vector3d lag_error_m =
      belief.blend().mean[ins::kFirstJudged[ins::kLidarClockPart]] * per_lateness_mps;
  SetBounds(belief, dependence, lag_m, published);
  // Rounding must not set them apart.
  if (!HasTwoClocks(state) && published.nav.earth_offset_enu_m.isZero(0) &&
      state.filter.covariance(ins::kEarthOffset, ins::kEarthOffset) == 0) {
    published.earth_bound_m = published.map_bound_m;
  }
  WidenHeading(belief, dependence, published);

  ins::ErrorVector correction = ins::ErrorVector::Zero();
  correction.head<ins::kMotionStates>() = error.head<ins::kMotionStates>();
  correction.segment<3>(ins::kEarthOffset) = error.tail<3>() - error.head<3>() - lag_error_m;
  correction[ins::kMountingYaw] = belief.blend().mean[ins::kJudged - 1];
  published.nav = ins::Correct(published.nav, correction);
  const Eigen::Vector3d offset_m = published.nav.earth_offset_enu_m + lag_m + lag_error_m;
  published.covariance.topLeftCorner<3, 3>() += offset_m * offset_m.transpose();
  return published;
}

}  // namespace wayfix
