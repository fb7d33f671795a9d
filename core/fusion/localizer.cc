#include "wayfix/fusion/localizer.h"

#include <utility>

#include "wayfix/fusion/frame_input.h"
#include "wayfix/fusion/health.h"
#include "wayfix/fusion/lidar_input.h"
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
                     std::optional<InitialState> initial)
    : options_(Validate(options, "fusion.")),
      rig_(std::move(rig)),
      imu_noise_(ToImuNoise(rig_.imu())),
      matcher_(matcher),
      initial_(std::move(initial)),
      starter_(options_.start, imu_noise_) {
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
      outcome = TakeWheelSpeed(frame.wheel_speed());
      break;
    case v1::Frame::kGnssRaw:
      sensor = Sensor::kGnssRaw;
      outcome = Outcome::kNotFused;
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
    if (const std::optional<ins::FilterState> state = starter_.AddImu(*sample)) {
      const FusedState first{.filter = *state, .start = sample->time, .last_upset = sample->time};
      buffer_.emplace(options_, imu_noise_, first, *sample);
    }
  }
  newest_sample_ = sample;

  if (buffer_) {
    output.estimate = MakeEstimate(options_, buffer_->newest());
  } else {
    v1::Estimate& estimate = output.estimate.emplace();
    estimate.set_time_ns(imu.time_ns());
    estimate.set_status(v1::Estimate::STARTING);
    estimate.set_reason(initial_ ? "waiting for the IMU to reach the time of the initial state"
                                 : starter_.waiting_for());
  }
  return Outcome::kUsed;
}

std::optional<Outcome> Localizer::TakeSweep(const v1::Sweep& sweep, LocalizerOutput& output) {
  const std::optional<SweepView> view = ViewOf(sweep);
  if (!view || !IsValidTime(sweep.arrival_time_ns())) return Outcome::kMalformed;
  if (matcher_ == nullptr) return Outcome::kNotFused;
  if (!buffer_) return Outcome::kBeforeStart;

  // The matcher has a memory, so it must not see a sweep that would then be dropped.
  const Time time = FromUnixNanoseconds(sweep.time_ns());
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
  if (HorizontalSigma(prior) > options_.sweeps.max_prior_sigma_m) {
    return Outcome::kPriorTooUncertain;
  }

  const MatchResult match = matcher_->Match(*view, time, PriorMotion(prior.nav));
  output.sweep = SweepReport{prior.nav.pose, match};
  ++counts_.matches[match.status];
  counts_.invalid_points += match.invalid_points;
  if (match.status != MatchStatus::kMatched) return Outcome::kNoMatch;
  return Hold(ToMeasurement(sweep, match, options_.sweeps));
}

std::optional<Outcome> Localizer::TakeWheelSpeed(const v1::WheelSpeed& wheel) {
  const bool sensible = IsValidTime(wheel.time_ns()) && std::abs(wheel.speed_mps()) <= kMaxSpeedMps;
  if (!sensible) return Outcome::kMalformed;
  if (buffer_) return Outcome::kNotFused;
  starter_.AddWheelSpeed(FromUnixNanoseconds(wheel.time_ns()), wheel.speed_mps());
  return Outcome::kBeforeStart;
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
    std::optional<Outcome> outcome = Outcome::kBeforeStart;
    if (buffer_) {
      outcome = buffer_->Insert(measurement);
    } else if (measurement.sensor() == Sensor::kGnss) {
      if (ToSeconds(measurement.time - now) <= options_.delay.buffer_s)
        starter_.AddFix(measurement);
    }
    if (outcome) verdicts.push_back({measurement.sensor(), measurement.time, *outcome});
    held_.erase(held_.begin());
  }
}

void Localizer::StartIfGiven(const ins::ImuSample& sample) {
  if (!initial_ || sample.time < initial_->time) return;
  const InitialState given = *std::exchange(initial_, std::nullopt);
  // Too long before the IMU's first sample, the state is of no use: wait for fixes instead.
  if (ToSeconds(sample.time - given.time) > options_.delay.max_imu_gap_s) return;
  const FusedState first{.filter = StartFromGiven(given, options_.start, imu_noise_),
                         .start = given.time};
  buffer_.emplace(options_, imu_noise_, first,
                  ins::Interpolate(newest_sample_.value_or(sample), sample, given.time));
}

void Localizer::Discard(std::vector<Verdict>& verdicts) {
  if (buffer_) buffer_->Drain(verdicts);
  for (const auto& [arrival, held] : held_) {
    verdicts.push_back({held.sensor(), held.time, Outcome::kAheadOfImu});
  }
  held_.clear();
  buffer_.reset();
  starter_ = MotionStarter(options_.start, imu_noise_);
}

void Localizer::Restart(std::vector<Verdict>& verdicts) {
  if (buffer_) ++counts_.restarts;
  Discard(verdicts);
}

Motion Localizer::PriorMotion(const ins::NavState& state) const {
  const Duration half_period = FromSeconds(options_.sweeps.period_s / 2);
  const Eigen::Vector3d reading_radps =
      buffer_->MeanAngularRate(state.time - half_period, state.time + half_period);
  const Eigen::Vector3d earth_rate_radps =
      state.pose.q_enu_body.conjugate() * EarthRateEnu(state.pose.position);
  return {state.pose, state.velocity_enu_mps,
          reading_radps - state.gyroscope_bias_radps - earth_rate_radps};
}

void Localizer::Count(const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) ++counts_.frames[verdict.sensor][verdict.outcome];
}

}  // namespace wayfix
