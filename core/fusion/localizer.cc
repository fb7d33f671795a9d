#include "core/fusion/localizer.h"

#include <cmath>
#include <utility>

#include "core/fusion/frame_input.h"
#include "core/fusion/health.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/gnss/frames.h"
#include "core/ins/strapdown.h"

namespace wayfix {
namespace {

/// In a local frame nothing tells the latitude or north. So the IMU's biases must take up the
/// earth's turn, which moves from axis to axis as the vehicle turns, and the true gravity.
ins::ImuNoise NoiseIn(const MapFrame& map, ins::ImuNoise noise) {
  if (!map.grid || !map.grid->is_local()) return noise;
  noise.gyroscope_bias_sigma_radps = std::hypot(noise.gyroscope_bias_sigma_radps, 1.5e-4);
  noise.gyroscope_bias_walk = std::hypot(noise.gyroscope_bias_walk, 2e-5);
  noise.accelerometer_bias_sigma_mps2 = std::hypot(noise.accelerometer_bias_sigma_mps2, 0.04);
  return noise;
}

}  // namespace

Localizer::Localizer(const FusionOptions& options, v1::Rig rig, SweepMatcher* matcher,
                     std::optional<InitialState> initial, const gnss::RtkOptions& rtk)
    : options_(Validate(options, "fusion.")),
      rig_(std::move(rig)),
      map_(matcher != nullptr ? matcher->frame() : MapFrame()),
      imu_noise_(NoiseIn(map_, ToImuNoise(rig_.imu()))),
      matcher_(matcher),
      initial_(std::move(initial)),
      starter_(options_.start, imu_noise_),
      map_starter_(options_.search),
      tracker_(options_),
      rtk_(options_, rtk, FromProto(rig_.antenna_position_m())),
      gnss_source_(options_.fixes.handover_s),
      imu_clock_(options_.delay.max_imu_gap_s) {
  CheckRig(rig_);
}

void Localizer::SetStartHint(StartHint hint) {
  if (hint.place && HasLocalMap()) {
    throw Error(
        "the map has a local frame, with no latitude and longitude; give the start as x and y, as "
        "--near-xy does");
  }
  const bool is_sound = hint.xy_m.value_or(Eigen::Vector2d::Zero()).norm() < 2e7 &&
                        std::abs(hint.height_m.value_or(0)) < 2e4 &&
                        std::isfinite(hint.heading_rad.value_or(0));
  if (!is_sound) throw Error("the start's x, y, height or heading is out of range");
  if (hint.xy_m && map_.grid) hint.place = map_.grid->Unproject(*hint.xy_m, 0);
  map_starter_.SetHint(hint);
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
      outcome = HasLocalMap() ? Outcome::kNotFused
                              : Hold(ToMeasurement(frame.gnss_fix(), rig_, options_.fixes));
      break;
    case v1::Frame::kWheelSpeed:
      sensor = Sensor::kWheel;
      outcome = Hold(ToMeasurement(frame.wheel_speed()));
      break;
    case v1::Frame::kGnssRaw:
      sensor = Sensor::kGnssRaw;
      outcome = HasLocalMap() ? Outcome::kNotFused : TakeRawGnss(frame.gnss_raw(), output);
      break;
    case v1::Frame::kPoseHint:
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

Predictor Localizer::MakePredictor() const {
  if (!buffer_) return {options_, imu_noise_, imu_clock_, std::nullopt, WaitingFor()};
  return {options_, imu_noise_, imu_clock_,
          Predictor::Track{buffer_->newest(), buffer_->newest_sample(), buffer_->digester()}, ""};
}

std::optional<Outcome> Localizer::TakeImu(const v1::Imu& imu, LocalizerOutput& output) {
  const std::optional<ins::ImuSample> sample = ToImuSample(imu);
  if (!sample) return Outcome::kMalformed;
  const ImuClock::Tick tick = imu_clock_.Take(sample->time);
  if (tick.fault) return tick.fault;
  if (tick.is_new_clock) {
    newest_sample_.reset();
    Restart(output.verdicts);
  }

  StartIfGiven(*sample);
  Release(sample->time, output.verdicts);
  if (buffer_) {
    if (sample->time > buffer_->newest().filter.nav.time)
      buffer_->Advance(*sample, output.verdicts);
    if (!IsOnEarth(buffer_->newest().filter) ||
        IsProbationHopeless(options_.gate, buffer_->newest()))
      Restart(output.verdicts);
  } else if (!initial_) {
    map_starter_.AddImu(*sample);
    const std::optional<ins::FilterState> state = starter_.AddImu(*sample);
    if (state && !map_starter_.IsWorthWaitingFor(*state)) {
      Start({.filter = *state, .start = sample->time, .last_upset = sample->time},
            ins::Held::kPlaceOnEarth, *sample);
      tracker_.DoubtThePlace();
    }
  }
  newest_sample_ = sample;

  output.estimate = buffer_ ? MakeEstimate(options_, buffer_->newest())
                            : MakeStartingEstimate(sample->time, WaitingFor());
  return Outcome::kUsed;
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
  if (map_starter_.is_provisional()) {
    first.standing = Standing::kOnProbationSinceStart;
    tracker_.BeginProbation();
    tracker_.DoubtThePlace();
  }
  Start(first, map_starter_.found() ? ins::Held::kPlaceInMap : ins::Held::kPlaceOnEarth,
        ins::Interpolate(newest_sample_.value_or(sample), sample, given.time));
}

void Localizer::Start(FusedState first, ins::Held held, const ins::ImuSample& sample) {
  first.grid = map_.grid ? *map_.grid : Grid::Around(first.filter.nav.pose.position);
  first.map_doubt = map_.typical_doubt;
  first.loosest_tie_m = first.map_doubt.earth_m;
  ins::DoubtEarthOffset(std::pow(first.map_doubt.earth_m, 2), held, first.filter);
  buffer_.emplace(options_, imu_noise_, first, sample, FromProto(rig_.wheel_position_m()));
}

void Localizer::Discard(std::vector<Verdict>& verdicts) {
  if (buffer_) buffer_->Drain(verdicts);
  for (const auto& [arrival, held] : held_) {
    verdicts.push_back({held.sensor(), held.time, Outcome::kAheadOfImu});
  }
  held_.clear();
  // After a start the vehicle may have left the rough position.
  StartHint hint = buffer_ ? StartHint() : map_starter_.hint();
  // In a local map no fix can tell where to start again.
  if (buffer_ && HasLocalMap() && IsOnEarth(buffer_->newest().filter))
    hint.place = buffer_->newest().filter.nav.pose.position;
  buffer_.reset();
  starter_ = MotionStarter(options_.start, imu_noise_);
  map_starter_ = MapStarter(options_.search);
  map_starter_.SetHint(hint);
  tracker_ = SweepTracker(options_);
  gnss_source_ = GnssSourceChooser(options_.fixes.handover_s);
}

void Localizer::Restart(std::vector<Verdict>& verdicts) {
  if (buffer_) ++counts_.restarts;
  Discard(verdicts);
}

void Localizer::Count(const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) ++counts_.frames[verdict.sensor][verdict.outcome];
}

}  // namespace wayfix
