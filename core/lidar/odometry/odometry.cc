#include "core/lidar/odometry/odometry.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/ins/strapdown.h"

namespace wayfix {
namespace {

/// Far points hold the heading, so the odometry looks further than the map does.
constexpr float kOdometryRangeM = 80;
constexpr size_t kFewPoints = 100;

Eigen::Isometry3d AgainstEarthsCentre(const Pose& pose) {
  return Eigen::Translation3d(ToEcef(pose.position)) *
         Eigen::Quaterniond(EcefFromEnu(pose.position)) * pose.q_enu_body;
}

/// At a wrong place about a quarter of the points fit by chance, and at the right one most do.
bool IsMisfit(const SurfaceFit& fit) {
  constexpr int kTellingPoints = 30;
  constexpr double kLeastShare = 0.4;
  return fit.upright >= kTellingPoints && fit.fitting_share() < kLeastShare;
}

Weakness WeaknessOf(const SurfaceFit& fit, size_t points) {
  const double blind_directions = fit.blind.trace();
  if (blind_directions < 0.5) return Weakness::kNone;
  if (points < kFewPoints) return Weakness::kTooFewPoints;
  if (blind_directions < 1.5) return Weakness::kCorridor;
  return blind_directions < 2.5 ? Weakness::kOpenGround : Weakness::kNoFit;
}

}  // namespace

Odometry::Odometry(LidarRig rig, const PointOptions& points, std::span<const ins::ImuSample> imu,
                   const ins::ImuNoise& noise, std::optional<Eigen::Vector3d> velocity_body_mps)
    : rig_(std::move(rig)),
      points_(points),
      imu_(imu),
      noise_(noise),
      first_velocity_mps_(std::move(velocity_body_mps)),
      sparse_(/*candidates=*/16'000, /*most=*/3000, /*spacing_m=*/0.6F),
      dense_(/*candidates=*/48'000, /*most=*/24'000, /*spacing_m=*/0.15F) {}

OdometryStep Odometry::Add(const SweepView& sweep, Time time, const std::optional<Motion>& given) {
  CheckSize(sweep);
  OdometryStep step{.time = time};
  const bool is_gap = time < time_ || (time - time_ > kLongestStep && !(given && has_given_) &&
                                       SamplesOver(time_, time).empty());
  if (sweeps_ > 0 && is_gap && (time < time_ || !HasStayed(sweep))) {
    step.weakness = Weakness::kGap;
    *this = Odometry(rig_, points_, imu_, noise_);
  }
  if (sweeps_ == 0) {
    Begin(time, given);
  } else if (!is_gap) {
    Advance(sweep, given, step);
  }
  LayDown(sweep, step.weakness == Weakness::kNone);
  step.pose = filter_.pose();
  ++sweeps_;
  time_ = time;
  has_given_ = given.has_value();
  if (given) given_ = AgainstEarthsCentre(given->pose);
  return step;
}

void Odometry::Advance(const SweepView& sweep, const std::optional<Motion>& given,
                       OdometryStep& step) {
  const double elapsed_s = ToSeconds(step.time - time_);
  const Eigen::Quaterniond q_before(filter_.pose().linear());
  const Eigen::Vector3d before_m = filter_.pose().translation();
  const bool knows_rate = Predict(step.time, given);
  // Given poses may bridge a gap, but not so well that the old structure would still fit.
  constexpr double kLongestBridgeM = 10;
  if (step.time - time_ > kLongestStep &&
      (filter_.pose().translation() - before_m).norm() > kLongestBridgeM)
    structure_ = {};
  const std::vector<Float3>& points_m = sparse_.Pick(sweep, MakeBodyDeskew());
  SurfaceFit fit = Fit(points_m);
  if (IsMisfit(fit)) {
    filter_.Loosen();
    fit = Fit(points_m);
  }
  if (IsMisfit(fit)) fit = {.pose = filter_.pose()};
  filter_.Correct(fit);
  if (!knows_rate)
    rate_radps_ =
        Log(q_before.conjugate() * Eigen::Quaterniond(filter_.pose().linear())) / elapsed_s;
  step.weakness = WeaknessOf(fit, points_m.size());
  step.blind = fit.blind;
  NoteSlip(fit, elapsed_s, step);
  filter_.Anchor(fit.blind);
}

bool Odometry::HasStayed(const SweepView& sweep) {
  constexpr double kSureShare = 0.6;
  filter_.Loosen();
  const SurfaceFit fit = Fit(sparse_.Pick(sweep, MakeBodyDeskew()));
  if (!fit.blind.isZero() || fit.fitting_share() < kSureShare) return false;
  filter_.Correct(fit);
  return true;
}

void Odometry::Begin(Time time, const std::optional<Motion>& given) {
  constexpr Duration kLevelling = std::chrono::milliseconds(500);
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (auto sample = std::ranges::lower_bound(imu_, time - kLevelling, {}, &ins::ImuSample::time);
       sample != imu_.end() && sample->time < time + kLevelling; ++sample) {
    up += sample->specific_force_mps2;
  }
  if (given) up = given->pose.q_enu_body.conjugate() * Eigen::Vector3d::UnitZ();
  const Eigen::Quaterniond level =
      FromAttitude({.roll_rad = std::atan2(-up.x(), up.z()),
                    .pitch_rad = std::atan2(up.y(), std::hypot(up.x(), up.z()))});

  if (given) first_velocity_mps_ = given->pose.q_enu_body.conjugate() * given->velocity_enu_mps;
  const Eigen::Vector3d sigma_mps =
      first_velocity_mps_ ? Eigen::Vector3d(0.5, 0.5, 0.5) : Eigen::Vector3d(1.5, 15, 0.5);
  filter_ =
      MotionFilter(level, first_velocity_mps_.value_or(Eigen::Vector3d::Zero()), sigma_mps, noise_);
  if (given) rate_radps_ = given->angular_rate_body_radps;
  rate_radps_ = MeanRateAround(time).value_or(rate_radps_);
}

bool Odometry::Predict(Time time, const std::optional<Motion>& given) {
  const double elapsed_s = ToSeconds(time - time_);
  if (const std::vector<ins::ImuSample> samples = SamplesOver(time_, time); !samples.empty()) {
    filter_.Integrate(samples, noise_);
  } else if (given && has_given_) {
    filter_.Follow(given_.inverse() * AgainstEarthsCentre(given->pose), elapsed_s);
  } else {
    // No turn lasts through a long gap.
    filter_.Coast(rate_radps_ / std::max(1.0, elapsed_s), elapsed_s);
  }
  const std::optional<Eigen::Vector3d> measured_radps =
      given ? given->angular_rate_body_radps : MeanRateAround(time);
  if (measured_radps) rate_radps_ = *measured_radps;
  return measured_radps.has_value();
}

std::vector<ins::ImuSample> Odometry::SamplesOver(Time first, Time last) const {
  constexpr Duration kLongestImuStep = std::chrono::milliseconds(250);
  constexpr Duration kLongestHold = std::chrono::milliseconds(100);
  if (imu_.size() < 2 || first < imu_.front().time - kLongestHold ||
      last > imu_.back().time + kLongestHold)
    return {};
  auto after = std::clamp(std::ranges::upper_bound(imu_, first, {}, &ins::ImuSample::time),
                          imu_.begin() + 1, imu_.end() - 1);
  std::vector<ins::ImuSample> samples{ins::Interpolate(*(after - 1), *after, first)};
  for (;; ++after) {
    if (after->time - (after - 1)->time > kLongestImuStep) return {};
    if (after->time >= last || after + 1 == imu_.end()) break;
    if (after->time > first) samples.push_back(*after);
  }
  samples.push_back(ins::Interpolate(*(after - 1), *after, last));
  return samples;
}

std::optional<Eigen::Vector3d> Odometry::MeanRateAround(Time time) const {
  constexpr Duration kHalfSweep = std::chrono::milliseconds(50);
  const std::vector<ins::ImuSample> samples = SamplesOver(time - kHalfSweep, time + kHalfSweep);
  if (samples.empty()) return std::nullopt;
  Eigen::Vector3d turn_rad = Eigen::Vector3d::Zero();
  for (size_t index = 1; index < samples.size(); ++index) {
    turn_rad += ToSeconds(samples[index].time - samples[index - 1].time) *
                (samples[index].angular_rate_radps + samples[index - 1].angular_rate_radps) / 2;
  }
  return turn_rad / ToSeconds(2 * kHalfSweep) - filter_.gyroscope_bias_radps();
}

Deskew Odometry::MakeBodyDeskew() const {
  Deskew deskew =
      MakeDeskew(Eigen::Matrix3d::Identity(), velocity_body_mps(), rate_radps_, rig_, points_);
  deskew.max_range_m = kOdometryRangeM;
  return deskew;
}

/// A point finds its surfel only from nearby. So where the way driven is in doubt, the fit starts
/// from several places along it.
SurfaceFit Odometry::Fit(const std::vector<Float3>& points_m) {
  constexpr double kSeedStepM = 0.7;
  constexpr double kFurthestSeedM = 8;
  constexpr double kClearlyBetter = 1.3;
  constexpr size_t kSeedPoints = 1000;
  const FitPrior prior = filter_.Prior();
  const Eigen::Matrix3d doubt_m2 = filter_.position_covariance();
  const double angle_rad = std::atan2(2 * doubt_m2(0, 1), doubt_m2(0, 0) - doubt_m2(1, 1)) / 2;
  const Eigen::Vector3d vaguest(std::cos(angle_rad), std::sin(angle_rad), 0);
  const double reach_m = std::min(3 * std::sqrt(vaguest.dot(doubt_m2 * vaguest)), kFurthestSeedM);
  SurfaceFit best = FitToSurfaces(points_m, structure_, prior.pose, prior);
  if (reach_m < kSeedStepM) return best;

  std::vector<Float3> few_m;
  for (size_t index = 0; index < points_m.size(); index += 1 + points_m.size() / kSeedPoints)
    few_m.push_back(points_m[index]);
  SurfaceFit rival{.pose = prior.pose};
  const int seeds = static_cast<int>(reach_m / kSeedStepM);
  for (int seed = -seeds; seed <= seeds; ++seed) {
    const SurfaceFit fit = FitToSurfaces(
        few_m, structure_, Eigen::Translation3d(seed * kSeedStepM * vaguest) * prior.pose, prior);
    if (fit.blind.isZero() && fit.support > rival.support) rival = fit;
  }
  if (rival.support == 0) return best;
  rival = FitToSurfaces(points_m, structure_, rival.pose, prior);
  return rival.support > kClearlyBetter * best.support ? rival : best;
}

/// The velocity's error lasts, so its steps add up as lengths, not as variances.
void Odometry::NoteSlip(const SurfaceFit& fit, double elapsed_s, OdometryStep& step) {
  const double directions = fit.blind.trace();
  if (directions < 0.5) {
    slipped_m_ = 0;
    return;
  }
  const double before_m = slipped_m_;
  slipped_m_ += elapsed_s * std::sqrt((fit.blind * filter_.velocity_covariance()).trace());
  step.slip_m2 = (Square(slipped_m_) - Square(before_m)) * fit.blind;
  if (directions > 1.5) step.turn_slip_rad2 = filter_.heading_variance();
}

/// A vehicle that stands adds nothing, so its structure cannot creep.
void Odometry::LayDown(const SweepView& sweep, bool is_held) {
  constexpr uint64_t kFirstSweeps = 10;
  constexpr double kStepM = 0.4;
  constexpr double kStepRad = Radians(3);
  constexpr double kSweptEveryM = 10;
  const Eigen::Isometry3d& pose = filter_.pose();
  const Vector6d moved = StepBetween(laid_at_, pose);
  if (is_held && sweeps_ >= kFirstSweeps && moved.head<3>().norm() < kStepM &&
      moved.tail<3>().norm() < kStepRad)
    return;
  laid_at_ = pose;
  for (const Float3 point_m : dense_.Pick(sweep, MakeBodyDeskew()))
    structure_.Add(pose * ToEigen(point_m));
  if ((pose.translation() - swept_at_m_).norm() < kSweptEveryM) return;
  swept_at_m_ = pose.translation();
  structure_.KeepNear(swept_at_m_, kOdometryRangeM + kSweptEveryM);
}

std::vector<Float3> Odometry::PickPoints(const SweepView& sweep, size_t most) const {
  constexpr size_t kCandidatesEach = 8;
  constexpr float kSpacingM = 0.35F;
  return PointPicker(kCandidatesEach * most, most, kSpacingM).Pick(sweep, MakeBodyDeskew());
}

}  // namespace wayfix
