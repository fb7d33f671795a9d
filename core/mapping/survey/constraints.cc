#include "core/mapping/survey/constraints.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/geo/angle.h"

namespace wayfix::survey {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::infinity();

Matrix6d WhiteningOf(const Eigen::Vector3d& sigma_m, const Eigen::Vector3d& sigma_rad) {
  Vector6d sigmas;
  sigmas << sigma_m, sigma_rad;
  return sigmas.cwiseInverse().asDiagonal();
}

/// The errors of GNSS and of an INS last, and the larger they are the longer. Within that time all
/// measurements together count as one.
double WeightOver(Duration since_last, double sigma_m) {
  constexpr double kSecondsPerM = 60;
  return std::min(1.0, ToSeconds(since_last) / std::clamp(kSecondsPerM * sigma_m, 1.5, 30.0));
}

/// The time that a key frame stands for.
Duration SpanOf(const Track& track, size_t key) {
  const size_t later = std::max<size_t>(key, 1);
  return track.StepOf(later).time - track.StepOf(later - 1).time;
}

/// From the key frame before.
Constraint ConstraintOfOdometry(const Strand& strand, size_t key) {
  constexpr double kShiftPerRootM = 0.008;
  constexpr double kTurnPerRootM = Radians(0.015);
  constexpr double kTurnShare = 0.003;
  constexpr double kShortestM = 0.5;
  const Track& track = *strand.track;
  const Eigen::Isometry3d& before = track.StepOf(key - 1).pose;
  const Vector6d step = StepBetween(before, track.StepOf(key).pose);
  const double driven_m = std::max(step.head<3>().norm(), kShortestM);
  Eigen::Matrix3d shift_m2 = Square(kShiftPerRootM) * driven_m * Eigen::Matrix3d::Identity();
  double turn_rad2 = Square(kTurnPerRootM) * driven_m + Square(kTurnShare * step.tail<3>().norm());
  for (size_t index = track.keys[key - 1].step + 1; index <= track.keys[key].step; ++index) {
    shift_m2 += before.linear().transpose() * track.steps[index].slip_m2 * before.linear();
    turn_rad2 += track.steps[index].turn_slip_rad2;
  }
  Matrix6d information = Matrix6d::Identity() / turn_rad2;
  information.topLeftCorner<3, 3>() = shift_m2.inverse();
  const size_t node = strand.first_node + key;
  return {.from = node - 1,
          .to = node,
          .T_from_to = before.inverse() * track.StepOf(key).pose,
          .whitening = RootOf(information)};
}

struct Up {
  Eigen::Vector3d in_body;
  double sigma_rad;
};

/// By the IMU; or else by a given pose, unless its frame seems to lean; or else a vehicle is level
/// in the long run.
Up UpAt(const Track& track, size_t key) {
  constexpr double kLeastSigmaRad = Radians(0.1);
  constexpr double kGivenSigmaRad = Radians(0.5);
  constexpr double kLevelSigmaRad = Radians(3);
  const KeyFrame& frame = track.keys[key];
  if (track.has_imu) return {frame.up_body, std::max(frame.up_sigma_rad, kLeastSigmaRad)};
  if (const std::optional<TimedPose>& given = track.given[key]) {
    const Eigen::Vector3d up = given->pose.q_enu_body.conjugate() * Eigen::Vector3d::UnitZ();
    if (up.z() > std::cos(2 * kLevelSigmaRad)) return {up, kGivenSigmaRad};
  }
  return {Eigen::Vector3d::UnitZ(), kLevelSigmaRad};
}

Constraint ConstraintOfGravity(const Strand& strand, size_t key) {
  constexpr double kLastsM = 100;
  const Up up = UpAt(*strand.track, key);
  const double driven_m = key == 0 ? 0 : strand.travel_m[key] - strand.travel_m[key - 1];
  return {.kind = Constraint::kGravity,
          .to = strand.first_node + key,
          .point_m = up.in_body,
          .whitening = WhiteningOf(Eigen::Vector3d::Constant(kUnknown),
                                   {up.sigma_rad, up.sigma_rad, kUnknown}),
          .weight = std::min(1.0, std::max(1.0, driven_m) / kLastsM)};
}

/// Poses that drift do so all one way, so the later ones must not even be averaged.
double FactorAt(const Strand& strand, size_t key) {
  constexpr double kFullAtM = 20;
  const double factor = strand.given_factor.value_or(1);
  return strand.given_drifts ? 1 + factor * std::pow(strand.travel_m[key] / kFullAtM, 1.5) : factor;
}

Constraint ConstraintOfGiven(const Network& network, const Strand& strand, size_t key,
                             const TimedPose& given) {
  constexpr double kAttitudeSigmaRad = Radians(0.5);
  constexpr double kRoughFactor = 20;
  const double sigma_m = SigmaOfGiven(network, strand, key);
  return {
      .kind = Constraint::kGiven,
      .to = strand.first_node + key,
      .T_from_to = network.frame.Enter(given.pose),
      .whitening = WhiteningOf(
          {sigma_m, sigma_m, 2 * sigma_m},
          Eigen::Vector3d::Constant((strand.given_factor ? FactorAt(strand, key) : kRoughFactor) *
                                    kAttitudeSigmaRad)),
      .weight = WeightOver(SpanOf(*strand.track, key), sigma_m)};
}

/// Each key frame takes the best fix of its time.
void AddFixes(const Network& network, const Strand& strand, std::vector<Constraint>& constraints) {
  std::vector<const Fix*> best(strand.nodes());
  for (const Fix& fix : strand.track->fixes) {
    const Fix*& chosen = best[strand.KeyBefore(fix.time)];
    if (chosen == nullptr || fix.sigma_m < chosen->sigma_m) chosen = &fix;
  }
  Time last = strand.track->steps.front().time - std::chrono::seconds(1);
  for (const Fix* fix : best) {
    if (fix == nullptr) continue;
    Constraint& constraint = constraints.emplace_back(ConstraintOfFix(network, strand, *fix));
    constraint.weight =
        WeightOver(fix->time - std::exchange(last, fix->time), 1 / constraint.whitening(0, 0));
  }
}

/// A held strand stays where it is. For the others this only stands in for a heading that one fix
/// cannot give.
Constraint ConstraintOfAnchor(const Network& network, const Strand& strand) {
  constexpr double kHeldM = 0.001;
  constexpr double kHeldRad = 1e-5;
  constexpr double kVagueRad = 1;
  const double sigma_m = strand.is_held ? kHeldM : kUnknown;
  return {.kind = Constraint::kAnchor,
          .to = strand.first_node,
          .T_from_to = network.graph.poses[strand.first_node],
          .whitening = WhiteningOf(Eigen::Vector3d::Constant(sigma_m),
                                   {kVagueRad, kVagueRad, strand.is_held ? kHeldRad : kVagueRad})};
}

}  // namespace

void AddConstraints(const Network& network, const Strand& strand,
                    std::vector<Constraint>& constraints) {
  constraints.push_back(ConstraintOfAnchor(network, strand));
  for (size_t key = 0; key < strand.nodes(); ++key) {
    if (key > 0) constraints.push_back(ConstraintOfOdometry(strand, key));
    constraints.push_back(ConstraintOfGravity(strand, key));
    if (const std::optional<TimedPose>& given = strand.track->given[key];
        given && strand.uses_given) {
      constraints.push_back(ConstraintOfGiven(network, strand, key, *given));
    }
  }
  if (strand.uses_fixes) AddFixes(network, strand, constraints);
}

Constraint ConstraintOfFix(const Network& network, const Strand& strand, const Fix& fix) {
  // A receiver's clock and the LiDAR's seldom agree better.
  constexpr double kClockSigmaS = 0.002;
  const Track& track = *strand.track;
  const auto after =
      std::clamp(std::ranges::lower_bound(track.steps, fix.time, {}, &OdometryStep::time),
                 track.steps.begin() + 1, track.steps.end() - 1);
  const OdometryStep& before = *(after - 1);
  const double step_s = ToSeconds(after->time - before.time);
  const Eigen::Vector3d step_m = after->pose * track.antenna_m - before.pose * track.antenna_m;
  const Eigen::Vector3d antenna_m =
      before.pose * track.antenna_m + ToSeconds(fix.time - before.time) / step_s * step_m;
  const size_t key = strand.KeyBefore(fix.time);

  // In a gap between sweeps the vehicle may have gone any way.
  constexpr double kGapSpeedMps = 5;
  const double unsure_m =
      step_s > ToSeconds(Trajectory::kMaxGap)
          ? kGapSpeedMps * ToSeconds(std::min(fix.time - before.time, after->time - fix.time))
          : step_m.norm() * kClockSigmaS / step_s;
  const double sigma_m =
      std::hypot(strand.fix_factor * fix.sigma_m, unsure_m, network.map_doubt.earth_m);
  const double sigma_up_m =
      std::hypot(strand.fix_factor * fix.sigma_up_m, 2 * network.map_doubt.earth_m);
  return {.kind = Constraint::kFix,
          .to = strand.first_node + key,
          .T_from_to = Eigen::Isometry3d(Eigen::Translation3d(network.frame.PlaceOf(fix.position))),
          .point_m = track.StepOf(key).pose.inverse() * antenna_m,
          .whitening =
              WhiteningOf({sigma_m, sigma_m, sigma_up_m}, Eigen::Vector3d::Constant(kUnknown))};
}

double SigmaOfGiven(const Network& network, const Strand& strand, size_t key) {
  constexpr double kBestM = 0.03;
  constexpr double kRoughM = 2;
  constexpr double kRoughDriftShare = 0.05;
  const TimedPose& given = strand.track->given[key].value();
  // Alone in their frame, they are not made vaguer by that frame's own doubt.
  const bool has_rivals = strand.uses_fixes || network.map != nullptr || network.strands.size() > 1;
  const double stated_m =
      std::hypot(std::max<double>(given.position_sigma_m, kBestM),
                 has_rivals ? given.origin_sigma_m : 0, network.map_doubt.earth_m);
  if (strand.given_factor) return FactorAt(strand, key) * stated_m;
  return std::max(3 * stated_m, kRoughM) +
         (given.position_sigma_m > 0 ? 0 : kRoughDriftShare * strand.travel_m[key]);
}

}  // namespace wayfix::survey
