#include "core/fusion/sweep_input.h"

#include <cmath>

#include "core/fusion/frame_input.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/geo/rotation.h"
#include "core/ins/corridor.h"

namespace wayfix {
namespace {

using OdometryUse = SweepAidOptions::Odometry;

/// What `state` expects the matcher to find.
SweepPrior PriorOf(const ins::GateOptions& gate, const FusedState& newest,
                   const ins::FilterState& state, const ins::SweepSource& source) {
  const ins::NavState& nav = state.nav;
  const ins::ApparentPose seen = ins::PoseSeenBy(source, nav);
  const ins::Observation::Square doubt =
      ins::PredictionCovariance(state, {.jacobian = seen.jacobian});
  const auto is_recent = [&](const std::optional<Time>& time) {
    return time && ToSeconds(nav.time - *time) <= gate.support_s;
  };
  const Eigen::Quaterniond q_seen_body = Exp(-nav.RigVector(ins::LidarTurn(source.lidar)));
  return {.motion = {seen.pose, nav.velocity_enu_mps, q_seen_body * source.angular_rate_radps},
          .position_sigma_m = ins::WorstSigma(doubt(0, 0), doubt(1, 1), doubt(0, 1)),
          .heading_sigma_rad = std::sqrt(doubt(5, 5)),
          .tracking = is_recent(newest.gate.horizontal(ins::Aid::kLidar).last_used),
          // Until the map has been seen, the fixes may lie well off it.
          .confirmed_by_gnss = newest.knows_map &&
                               newest.gate.horizontal(ins::Aid::kGnss).refusals == 0 &&
                               is_recent(newest.last_precise_fix),
          .height_sigma_m = std::sqrt(doubt(2, 2))};
}

}  // namespace

SweepInput::SweepInput(const FusionOptions& options, const v1::Rig& rig, SweepMatcher* matcher,
                       const PointOptions& points)
    : options_(options), viewer_(rig), matcher_(matcher), tracker_(options) {
  for (const v1::Lidar& lidar : LidarsOf(rig)) {
    offsets_s_[origins_m_.size()] = lidar.clock_offset_s();
    origins_m_.push_back(FromProto(lidar.t_body_lidar().translation_m()));
  }
  const std::optional<LidarRig> first = ToLidarRig(rig);
  if (first && options.sweeps.odometry != OdometryUse::kOff) odometry_.emplace(*first, points);
}

void SweepInput::Reset() {
  tracker_ = SweepTracker(options_);
  if (odometry_) odometry_->Stop();
}

Time SweepInput::TimeOf(const v1::Sweep& sweep, const FusedState& state) {
  return FromUnixNanoseconds(sweep.time_ns()) +
         FromSeconds(state.rig.sweep_shifts_s[sweep.lidar()] +
                     state.SweepShiftS(static_cast<int>(sweep.lidar())));
}

ins::SweepSource SweepInput::SourceOf(int lidar) const {
  return {lidar, origins_m_.empty() ? Eigen::Vector3d::Zero() : origins_m_[lidar]};
}

SweepInput::Result SweepInput::Take(const v1::Sweep& sweep, const SweepView& view,
                                    const DelayBuffer& buffer) {
  const FusedState& newest = buffer.newest();
  const Time stamp = FromUnixNanoseconds(sweep.time_ns());
  const Time time = TimeOf(sweep, newest);
  const ins::FilterState state = newest.Likeliest(buffer.StateAt(time));
  const Duration half_period = FromSeconds(options_.sweeps.period_s / 2);
  ins::SweepSource source = SourceOf(static_cast<int>(sweep.lidar()));
  source.shift_s = newest.SweepShiftS(source.lidar);
  source.angular_rate_radps =
      buffer.MeanAngularRate(time - half_period, time + half_period) -
      state.nav.gyroscope_bias_radps -
      state.nav.pose.q_enu_body.conjugate() * EarthRateEnu(state.nav.pose.position);
  const SweepPrior prior = PriorOf(options_.gate, newest, state, source);

  Result result;
  if (matcher_ != nullptr) Match(sweep, view, state, source, prior, result);
  if (source.lidar == 0 && NeedsOdometry(result)) {
    if (std::optional<ins::OdometryMeasurement> step = odometry_->Add(view, stamp, prior.motion)) {
      step->source = source;
      result.odometry = {.arrival = FromUnixNanoseconds(sweep.arrival_time_ns()), .value = *step};
    }
  }
  for (std::optional<Measurement>* measurement : {&result.match, &result.odometry}) {
    if (!*measurement) continue;
    (*measurement)->time = time;
    (*measurement)->shift = time - stamp;
  }
  return result;
}

void SweepInput::Match(const v1::Sweep& sweep, const SweepView& view, const ins::FilterState& state,
                       const ins::SweepSource& source, const SweepPrior& prior, Result& result) {
  // Unlike the estimate of the clocks, the stated offset does not jitter from sweep to sweep.
  const Time time = FromUnixNanoseconds(sweep.time_ns()) + FromSeconds(offsets_s_[source.lidar]);
  const SweepTracker::Result tracked = tracker_.Track(view, time, prior, *matcher_);
  result.report = tracked.report;
  result.searched = tracked.searched;
  result.lack = Outcome::kPriorTooUncertain;
  if (!tracked.report) return;
  result.lack = Outcome::kNoMatch;
  if (tracked.report->match.status != MatchStatus::kMatched) return;
  result.lack = Outcome::kMalformed;
  result.match = ToMeasurement(sweep, tracked.report->match, options_.sweeps);
  if (!result.match) return;

  auto& pose = std::get<ins::PoseMeasurement>(result.match->value);
  pose.source = source;
  pose.covariance.topLeftCorner<2, 2>() +=
      doubts_[source.lidar].Next(tracked.report->match, prior, options_.sweeps.map_sigma_m);
  result.match->provisional = tracker_.is_on_probation();
  const bool from_vague_prior = !tracked.report->searched && !tracked.report->followed &&
                                prior.position_sigma_m > options_.sweeps.max_prior_sigma_m;
  if (from_vague_prior && IsOutOfReach(pose, state)) {
    result.lack = Outcome::kPriorTooUncertain;
    result.match.reset();
  }
}

bool SweepInput::IsOutOfReach(const ins::PoseMeasurement& match,
                              const ins::FilterState& prior) const {
  const SweepAidOptions& options = options_.sweeps;
  const ins::Observation measured =
      ins::WithoutBlindDirections(ins::Observe(prior.nav, match), prior, options.blind_sigma_m,
                                  Radians(options.blind_axis_tolerance_deg));
  // A match that is blind all round places nothing, and must not keep a vague prior in use.
  if (measured.jacobian.topRows<2>().isZero()) return true;
  const ins::Observation::Square doubt_m2 = ins::PredictionCovariance(prior, measured);
  return ins::WorstSigma(doubt_m2(0, 0), doubt_m2(1, 1), doubt_m2(0, 1)) >
         options.max_prior_sigma_m;
}

/// It begins with the first sweep that the map does not place, and runs on until the map has been
/// back for a while.
bool SweepInput::NeedsOdometry(const Result& result) {
  constexpr int kSweepsBackOnMap = 10;
  if (!odometry_) return false;
  if (options_.sweeps.odometry == OdometryUse::kAlways) return true;
  const bool is_sharp = result.match && !result.report->followed &&
                        std::sqrt(result.report->match.covariance.topLeftCorner<2, 2>().trace()) <=
                            options_.search.vague_sigma_m;
  sharp_in_a_row_ = is_sharp ? std::min(sharp_in_a_row_ + 1, kSweepsBackOnMap) : 0;
  if (sharp_in_a_row_ == kSweepsBackOnMap) odometry_->Stop();
  return !is_sharp || odometry_->is_running();
}

}  // namespace wayfix
