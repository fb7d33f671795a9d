#include "wayfix/fusion/localizer.h"

#include <utility>

#include "wayfix/fusion/frame_input.h"
#include "wayfix/fusion/health.h"
#include "wayfix/fusion/lidar_input.h"
#include "wayfix/gnss_io/frames.h"
#include "wayfix/ins/corridor.h"
#include "wayfix/ins/strapdown.h"
#include "wayfix/io/convert.h"
#include "wayfix/io/rig.h"

namespace wayfix {
namespace {

/// So many samples in a row on a new clock show that the clock has jumped. Fewer are glitches.
constexpr size_t kSamplesToTrustNewClock = 3;

/// Dead reckoning on a broken IMU ends in nonsense, from which no measurement brings it back.
bool IsOnEarth(const ins::FilterState& state) {
  return IsValid(ToProto(state.nav.pose.position)) &&
         state.nav.velocity_enu_mps.norm() <= kMaxSpeedMps && std::isfinite(state.covariance.sum());
}

}  // namespace

Localizer::Localizer(const FusionOptions& options, v1::Rig rig, SweepMatcher* matcher,
                     std::optional<InitialState> initial, const gnss::RtkOptions& rtk)
    : options_(Validate(options, "fusion.")),
      rig_(std::move(rig)),
      imu_noise_(ToImuNoise(rig_.imu())),
      matcher_(matcher),
      initial_(std::move(initial)),
      starter_(options_.start, imu_noise_),
      map_starter_(options_.search),
      tracker_(options_),
      rtk_(options_, rtk, FromProto(rig_.antenna_position_m())),
      gnss_source_(options_.fixes.handover_s) {
  CheckRig(rig_);
}

LocalizerOutput Localizer::Push(const v1::Frame& frame) {
  LocalizerOutput output;
  Sensor sensor = Sensor::kUnknown;
  std::optional<Outcome> outcome = Outcome::kMalformed;
  switch (frame.content_case()) {
    case v1::Frame::kImu:
      sensor = Sensor::kImu;
      outcome = TakeImu(frame.imu(), output);
      break;
    case v1::Frame::kSweep:
      sensor = Sensor::kLidar;
      outcome = TakeSweep(frame.sweep(), output);
      break;
    case v1::Frame::kGnssFix:
      sensor = Sensor::kGnss;
      outcome = Hold(ToMeasurement(frame.gnss_fix(), rig_, options_.fixes));
      break;
    case v1::Frame::kWheelSpeed:
      sensor = Sensor::kWheel;
      outcome = Hold(ToMeasurement(frame.wheel_speed()));
      break;
    case v1::Frame::kGnssRaw:
      sensor = Sensor::kGnssRaw;
      outcome = TakeRawGnss(frame.gnss_raw(), output);
      break;
    case v1::Frame::CONTENT_NOT_SET:
      break;
  }
  if (outcome) ++counts_.frames[sensor][*outcome];
  if (outcome != Outcome::kUsed) output.dropped = outcome;
  Count(output.verdicts);
  return output;
}

std::vector<Verdict> Localizer::Finish() {
  std::vector<Verdict> verdicts;
  Discard(verdicts);
  Count(verdicts);
  return verdicts;
}

std::optional<Outcome> Localizer::TakeImu(const v1::Imu& imu, LocalizerOutput& output) {
  const std::optional<ins::ImuSample> sample = ToImuSample(imu);
  if (!sample) return Outcome::kMalformed;
  if (const std::optional<Outcome> fault = CheckImuClock(sample->time, output.verdicts)) {
    return fault;
  }

  StartIfGiven(*sample);
  Release(sample->time, output.verdicts);
  if (buffer_) {
    if (sample->time > buffer_->newest().filter.nav.time)
      buffer_->Advance(*sample, output.verdicts);
    if (!IsOnEarth(buffer_->newest().filter)) Restart(output.verdicts);
  } else if (!initial_) {
    map_starter_.AddImu(*sample);
    if (const std::optional<ins::FilterState> state = starter_.AddImu(*sample)) {
      const FusedState first{.filter = *state, .start = sample->time, .last_upset = sample->time};
      buffer_.emplace(options_, imu_noise_, first, *sample, FromProto(rig_.wheel_position_m()));
    }
  }
  newest_sample_ = sample;

  if (buffer_) {
    output.estimate = MakeEstimate(options_, buffer_->newest());
  } else {
    v1::Estimate& estimate = output.estimate.emplace();
    estimate.set_time_ns(imu.time_ns());
    estimate.set_status(v1::Estimate::STARTING);
    estimate.set_reason(WaitingFor());
  }
  return Outcome::kUsed;
}

std::optional<Outcome> Localizer::TakeSweep(const v1::Sweep& sweep, LocalizerOutput& output) {
  const std::optional<SweepView> view = ViewOf(sweep);
  if (!view || !IsValidTime(sweep.arrival_time_ns())) return Outcome::kMalformed;
  if (matcher_ == nullptr) return Outcome::kNotFused;
  const Time time = FromUnixNanoseconds(sweep.time_ns());
  if (!buffer_) {
    SearchForStart(*view, time, output);
    return Outcome::kBeforeStart;
  }

  // The matcher has a memory, so it must not see a sweep that would then be dropped.
  if (const std::optional<Outcome> obstacle = buffer_->Obstacle(Sensor::kLidar, time)) {
    return obstacle;
  }
  if (ToSeconds(time - newest_sample_->time) > options_.sweeps.max_lead_s) {
    return Outcome::kAheadOfImu;
  }
  for (const auto& [arrival, held] : held_) {
    if (held.time == time && held.sensor() == Sensor::kLidar) return Outcome::kDuplicate;
  }
  const ins::FilterState prior = buffer_->StateAt(time);
  const uint64_t searches = tracker_.searches();
  output.sweep = tracker_.Track(*view, time, PriorOf(prior), *matcher_);
  counts_.searches += tracker_.searches() - searches;
  if (!output.sweep) return Outcome::kPriorTooUncertain;
  Count(*output.sweep);
  const MatchResult& match = output.sweep->match;
  if (match.status != MatchStatus::kMatched) return Outcome::kNoMatch;
  const std::optional<Measurement> measurement = ToMeasurement(sweep, match, options_.sweeps);
  const bool from_vague_prior = !output.sweep->searched && !output.sweep->followed &&
                                HorizontalSigma(prior) > options_.sweeps.max_prior_sigma_m;
  if (from_vague_prior && measurement && IsOutOfReach(*measurement, prior)) {
    return Outcome::kPriorTooUncertain;
  }
  return Hold(measurement);
}

bool Localizer::IsOutOfReach(const Measurement& match, const ins::FilterState& prior) const {
  const SweepAidOptions& options = options_.sweeps;
  const ins::Observation measured = ins::WithoutBlindDirections(
      ins::Observe(prior.nav, std::get<ins::PoseMeasurement>(match.value)), prior,
      options.blind_sigma_m, Radians(options.blind_axis_tolerance_deg));
  // A match that is blind all round places nothing, and must not keep a vague prior in use.
  if (measured.jacobian.topRows<2>().isZero()) return true;
  const ins::Observation::Square doubt_m2 = ins::PredictionCovariance(prior, measured);
  return ins::WorstSigma(doubt_m2(0, 0), doubt_m2(1, 1), doubt_m2(0, 1)) >
         options.max_prior_sigma_m;
}

void Localizer::SearchForStart(const SweepView& sweep, Time time, LocalizerOutput& output) {
  const bool timely = newest_sample_ && std::abs(ToSeconds(time - newest_sample_->time)) <=
                                            options_.sweeps.max_lead_s;
  if (initial_ || !timely) return;
  output.sweep = map_starter_.AddSweep(sweep, time, *matcher_);
  if (!output.sweep) return;
  ++counts_.searches;
  Count(*output.sweep);
  initial_ = map_starter_.found();
}

std::string Localizer::WaitingFor() const {
  if (initial_) return "waiting for the IMU to reach the time of the initial state";
  const bool searching = matcher_ != nullptr && map_starter_.has_rough_position();
  if (!searching) return starter_.waiting_for();
  return fmt::format("{}; or {}", map_starter_.waiting_for(), starter_.waiting_for());
}

std::optional<Outcome> Localizer::TakeRawGnss(const v1::GnssRaw& raw, LocalizerOutput& output) {
  if (const std::optional<Outcome> obstacle = rtk_.Obstacle(raw)) return obstacle;
  output.rtk = rtk_.Feed(raw, buffer_);
  if (!output.rtk) return Outcome::kStored;
  const gnss::RtkSolution& solution = output.rtk->solution;
  ++counts_.rtk_qualities[solution.quality];
  if (solution.reason != gnss::NoFixReason::kNone) ++counts_.rtk_reasons[solution.reason];
  if (solution.quality == gnss::Quality::kNone) return Outcome::kNoSolution;

  const v1::GnssFix fix = gnss::ToFix(solution, FromUnixNanoseconds(raw.arrival_time_ns()));
  std::optional<Measurement> measurement = ToMeasurement(fix, rig_, options_.fixes);
  if (measurement) measurement->from_raw = true;
  return Hold(measurement);
}

std::optional<Outcome> Localizer::Hold(const std::optional<Measurement>& measurement) {
  if (!measurement) return Outcome::kMalformed;
  if (newest_sample_) {
    const double lead_s =
        ToSeconds(std::max(measurement->time, measurement->arrival) - newest_sample_->time);
    if (lead_s > options_.delay.buffer_s) return Outcome::kAheadOfImu;
  }
  if (held_.size() >= kMaxWaitingMeasurements) return Outcome::kOverflow;
  held_.emplace(measurement->arrival, *measurement);
  return std::nullopt;
}

std::optional<Outcome> Localizer::CheckImuClock(Time time, std::vector<Verdict>& verdicts) {
  if (!newest_sample_) return std::nullopt;
  const Duration max_gap = FromSeconds(options_.delay.max_imu_gap_s);
  const Duration step = time - newest_sample_->time;
  if (std::chrono::abs(step) <= max_gap) {
    jumped_times_.clear();
    if (step == Duration::zero()) return Outcome::kDuplicate;
    if (step < Duration::zero()) return Outcome::kOutOfOrder;
    return std::nullopt;
  }

  const bool follows = !jumped_times_.empty() && time > jumped_times_.back() &&
                       time - jumped_times_.back() <= max_gap;
  if (!follows) jumped_times_.clear();
  jumped_times_.push_back(time);
  if (jumped_times_.size() < kSamplesToTrustNewClock) return Outcome::kClockJump;
  jumped_times_.clear();
  newest_sample_.reset();
  Restart(verdicts);
  return std::nullopt;
}

void Localizer::Release(Time now, std::vector<Verdict>& verdicts) {
  while (!held_.empty() && held_.begin()->first <= now) {
    const Measurement& measurement = held_.begin()->second;
    if (const std::optional<Outcome> outcome = Deliver(measurement, now)) {
      verdicts.push_back({measurement.sensor(), measurement.time, *outcome});
    }
    held_.erase(held_.begin());
  }
}

std::optional<Outcome> Localizer::Deliver(const Measurement& measurement, Time now) {
  const bool is_fix = std::holds_alternative<ins::AntennaMeasurement>(measurement.value);
  // A fix with a wild time must not steer the choice of source.
  const bool is_timely = std::abs(ToSeconds(measurement.time - now)) <= options_.delay.buffer_s;
  if (is_fix && is_timely && !gnss_source_.Admit(measurement)) return Outcome::kRedundant;
  if (buffer_) return buffer_->Insert(measurement);
  if (is_fix && is_timely) {
    starter_.AddFix(measurement);
    map_starter_.AddFix(measurement);
  }
  if (const auto* wheel = std::get_if<WheelMeasurement>(&measurement.value)) {
    starter_.AddWheelSpeed(measurement.time, wheel->speed_mps);
  }
  return Outcome::kBeforeStart;
}

void Localizer::StartIfGiven(const ins::ImuSample& sample) {
  if (!initial_ || sample.time < initial_->time) return;
  const InitialState given = *std::exchange(initial_, std::nullopt);
  // Too long before the IMU's first sample, the state is of no use: wait for fixes instead.
  if (ToSeconds(sample.time - given.time) > options_.delay.max_imu_gap_s) return;
  FusedState first{.filter = StartFromGiven(given, options_.start, imu_noise_),
                   .start = given.time};
  // Unlike the caller's word, a place found in the map has still to be borne out.
  if (map_starter_.found()) first.last_upset = given.time;
  buffer_.emplace(options_, imu_noise_, first,
                  ins::Interpolate(newest_sample_.value_or(sample), sample, given.time),
                  FromProto(rig_.wheel_position_m()));
}

void Localizer::Discard(std::vector<Verdict>& verdicts) {
  if (buffer_) buffer_->Drain(verdicts);
  for (const auto& [arrival, held] : held_) {
    verdicts.push_back({held.sensor(), held.time, Outcome::kAheadOfImu});
  }
  held_.clear();
  // After a start the vehicle may have left the rough position.
  const std::optional<Geodetic> rough = buffer_ ? std::nullopt : map_starter_.given();
  buffer_.reset();
  starter_ = MotionStarter(options_.start, imu_noise_);
  map_starter_ = MapStarter(options_.search);
  if (rough) map_starter_.SetRoughPosition(*rough);
  tracker_ = SweepTracker(options_);
  gnss_source_ = GnssSourceChooser(options_.fixes.handover_s);
}

void Localizer::Restart(std::vector<Verdict>& verdicts) {
  if (buffer_) ++counts_.restarts;
  Discard(verdicts);
}

SweepPrior Localizer::PriorOf(const ins::FilterState& filter) const {
  const ins::NavState& state = filter.nav;
  const Duration half_period = FromSeconds(options_.sweeps.period_s / 2);
  const Eigen::Vector3d reading_radps =
      buffer_->MeanAngularRate(state.time - half_period, state.time + half_period);
  const Eigen::Vector3d earth_rate_radps =
      state.pose.q_enu_body.conjugate() * EarthRateEnu(state.pose.position);
  const ins::Record& fixes = buffer_->newest().gate.horizontal(ins::Aid::kGnss);
  const std::optional<Time>& last_match =
      buffer_->newest().gate.horizontal(ins::Aid::kLidar).last_used;
  return {.motion = {state.pose, state.velocity_enu_mps,
                     reading_radps - state.gyroscope_bias_radps - earth_rate_radps},
          .position_sigma_m = HorizontalSigma(filter),
          .heading_sigma_rad = std::sqrt(filter.covariance(ins::kAttitude + 2, ins::kAttitude + 2)),
          .tracking = last_match && ToSeconds(state.time - *last_match) <= options_.gate.support_s,
          .confirmed_by_gnss = ins::Vouches(options_.gate, fixes, state.time) &&
                               HorizontalBound(filter) <= options_.health.good_bound_m};
}

void Localizer::Count(const SweepReport& report) {
  ++counts_.matches[report.match.status];

  counts_.invalid_points += report.match.invalid_points;
}

void Localizer::Count(const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) ++counts_.frames[verdict.sensor][verdict.outcome];
}

}  // namespace wayfix
