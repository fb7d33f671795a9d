#include "core/fusion/localizer.h"

#include <cmath>
#include <utility>

#include "core/fusion/frame_input.h"
#include "core/fusion/health.h"
#include "core/fusion/rig_findings.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/gnss/frames.h"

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

std::optional<SweepInput> InputIfOfUse(const FusionOptions& options, const v1::Rig& rig,
                                       SweepMatcher* matcher, const PointOptions& points) {
  CheckRig(rig);
  const bool follows =
      options.sweeps.odometry == SweepAidOptions::Odometry::kAlways && rig.has_t_body_lidar();
  if (matcher == nullptr && !follows) return std::nullopt;
  return SweepInput(options, rig, matcher, points);
}

}  // namespace

Localizer::Localizer(const FusionOptions& options, v1::Rig rig, SweepMatcher* matcher,
                     std::optional<InitialState> initial, const gnss::RtkOptions& rtk,
                     const LocalizerExtras& extras)
    : options_(Validate(options, "fusion.")),
      rig_(std::move(rig)),
      map_(matcher != nullptr ? matcher->frame() : MapFrame()),
      imu_noise_(NoiseIn(map_, ToImuNoise(rig_.imu()))),
      sweeps_(InputIfOfUse(options_, rig_, matcher, extras.points)),
      rig_use_{sweeps_.has_value(), HasMap() && !HasLocalMap(), extras.calibrates},
      stated_(StateRig(rig_, rig_use_, options_.vehicle.mounting_sigma_deg)),
      initial_(std::move(initial)),
      starter_(options_.start, imu_noise_),
      map_starter_(options_.search),
      rtk_(options_, rtk, FromProto(rig_.antenna_position_m())),
      gnss_source_(options_.fixes.handover_s),
      imu_clock_(options_.delay.max_imu_gap_s) {}

LocalizerOutput Localizer::Push(const v1::Frame& frame) {
  LocalizerOutput output;
  if (!stated_.has_imu && frame.has_imu()) AdoptImuIfSteady(frame.imu(), output.verdicts);
  const std::optional<v1::Imu> stand_in = stated_.has_imu ? std::nullopt : StandInSample(frame);
  const bool ticks = stand_in && TakeImu(*stand_in, output) == Outcome::kUsed;
  const auto [sensor, outcome] = Take(frame, output);
  if (!stated_.has_imu && newest_sample_) Release(newest_sample_->time, output.verdicts);
  if (ticks || (frame.has_imu() && outcome == Outcome::kUsed)) output.estimate = Estimate();
  if (outcome) ++counts_.frames[sensor][*outcome];
  if (outcome != Outcome::kUsed) output.dropped = outcome;
  Count(output.verdicts);
  return output;
}

std::pair<Sensor, std::optional<Outcome>> Localizer::Take(const v1::Frame& frame,
                                                          LocalizerOutput& output) {
  switch (frame.content_case()) {
    case v1::Frame::kImu:
      if (!stated_.has_imu) return {Sensor::kImu, Outcome::kNotFused};
      return {Sensor::kImu, TakeImu(frame.imu(), output)};
    case v1::Frame::kSweep:
      return {Sensor::kLidar, TakeSweep(frame.sweep(), output)};
    case v1::Frame::kGnssFix:
      if (HasLocalMap()) return {Sensor::kGnss, Outcome::kNotFused};
      return {Sensor::kGnss, Hold(ToMeasurement(frame.gnss_fix(), rig_, options_.fixes))};
    case v1::Frame::kWheelSpeed:
      return {Sensor::kWheel, Hold(ToMeasurement(frame.wheel_speed()))};
    case v1::Frame::kGnssRaw:
      if (HasLocalMap()) return {Sensor::kGnssRaw, Outcome::kNotFused};
      return {Sensor::kGnssRaw, TakeRawGnss(frame.gnss_raw(), output)};
    case v1::Frame::kPoseHint:
      return {Sensor::kPoseHint, TakeHint(frame.pose_hint(), output)};
    case v1::Frame::CONTENT_NOT_SET:
      break;
  }
  return {Sensor::kUnknown, Outcome::kMalformed};
}

/// A rig that is taken from a log of sweeps alone says that there is none. A stray sample must not
/// end a run that does well without.
void Localizer::AdoptImuIfSteady(const v1::Imu& imu, std::vector<Verdict>& verdicts) {
  constexpr int kSteadySamples = 5;
  constexpr Duration kLongestStep = std::chrono::milliseconds(250);
  const std::optional<ins::ImuSample> sample = ToImuSample(imu);
  if (!sample) return;
  const Duration step = sample->time - std::exchange(unexpected_sample_time_, sample->time);
  unexpected_samples_ =
      step > Duration::zero() && step <= kLongestStep ? unexpected_samples_ + 1 : 1;
  if (unexpected_samples_ < kSteadySamples) return;

  Restart(verdicts);
  SetHasImu(true, rig_);
  imu_noise_ = NoiseIn(map_, ToImuNoise(rig_.imu()));
  stated_ = StateRig(rig_, rig_use_, options_.vehicle.mounting_sigma_deg);
  starter_ = MotionStarter(options_.start, imu_noise_);
  const StartHint& hint = map_starter_.hint();
  if (hint.heading_rad) starter_.SetHeading(*hint.heading_rad, hint.place);
  imu_clock_ = ImuClock(options_.delay.max_imu_gap_s);
  newest_sample_.reset();
}

v1::Estimate Localizer::Estimate() {
  return buffer_ ? MakeEstimate(options_, buffer_->newest(), belief_)
                 : MakeStartingEstimate(imu_clock_.newest().value_or(Time()), WaitingFor());
}

Localizer Localizer::ForkWithoutSweeps() const {
  Localizer fork(*this);
  fork.sweeps_.reset();
  return fork;
}

std::vector<v1::RigFinding> Localizer::RigFindings() const {
  if (!buffer_) return {};
  return FindingsOn(rig_, buffer_->newest());
}

std::vector<Verdict> Localizer::Finish() {
  std::vector<Verdict> verdicts;
  Discard(verdicts);
  Count(verdicts);
  return verdicts;
}

Predictor Localizer::MakePredictor() const {
  if (!buffer_)
    return {options_, imu_noise_, imu_clock_, std::nullopt, WaitingFor(), stated_.has_imu};
  return {options_,
          imu_noise_,
          imu_clock_,
          Predictor::Track{buffer_->newest(), buffer_->newest_sample(), buffer_->digester()},
          "",
          stated_.has_imu};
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
        IsProbationHopeless(options_.gate, buffer_->newest()) || starter_.DeniesItsStart(*sample))
      Restart(output.verdicts);
  } else if (!initial_) {
    StartIfMoving(*sample);
  }
  newest_sample_ = sample;
  return Outcome::kUsed;
}

std::optional<Outcome> Localizer::TakeSweep(const v1::Sweep& sweep, LocalizerOutput& output) {
  const std::optional<SweepView> view = sweeps_ ? sweeps_->View(sweep) : ViewOf(sweep);
  if (!view || !IsValidTime(sweep.arrival_time_ns())) return Outcome::kMalformed;
  if (!sweeps_) return Outcome::kNotFused;
  if (!buffer_) {
    SearchForStart(sweep, *view, output);
    return Outcome::kBeforeStart;
  }

  // The matcher has a memory, so it must not see a sweep that would then be dropped.
  const Time stamp = FromUnixNanoseconds(sweep.time_ns());
  const Time time = SweepInput::TimeOf(sweep, buffer_->newest());
  if (const std::optional<Outcome> obstacle = buffer_->Obstacle(Sensor::kLidar, time))
    return obstacle;
  if (ToSeconds(std::min(stamp, time) - newest_sample_->time) > options_.sweeps.max_lead_s) {
    return Outcome::kAheadOfImu;
  }
  const auto lidar = static_cast<int>(sweep.lidar());
  if (buffer_->Has(Sensor::kLidar, lidar, stamp)) return Outcome::kDuplicate;
  for (const auto& [arrival, held] : held_) {
    if (held.stamp() == stamp && held.sensor() == Sensor::kLidar && held.unit() == lidar) {
      return Outcome::kDuplicate;
    }
  }

  const SweepInput::Result result = sweeps_->Take(sweep, *view, *buffer_);
  output.sweep = result.report;
  if (result.searched) ++counts_.searches;
  if (result.report) Count(*result.report);
  if (result.odometry) {
    if (const std::optional<Outcome> fate = Hold(result.odometry)) {
      output.verdicts.push_back(result.odometry->Judged(*fate));
    }
  }
  return result.match ? Hold(result.match) : result.lack;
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
      verdicts.push_back(measurement.Judged(*outcome));
    }
    held_.erase(held_.begin());
  }
}

std::optional<Outcome> Localizer::Deliver(Measurement measurement, Time now) {
  // A fix with a wild time must not steer the choice of source.
  const bool is_timely = std::abs(ToSeconds(measurement.time - now)) <= options_.delay.buffer_s;
  if (auto* antenna = std::get_if<ins::AntennaMeasurement>(&measurement.value)) {
    if (is_timely && !gnss_source_.Admit(measurement)) return Outcome::kRedundant;
    measurement.Shift(stated_.fix_shift_s);
    if (is_timely) starter_.AddFix(measurement);
    if (is_timely && !buffer_) map_starter_.AddFix(measurement);
    antenna->shift_s = buffer_ ? buffer_->newest().FixShiftS() : 0;
    measurement.Shift(antenna->shift_s);
  } else if (const auto* wheel = std::get_if<WheelMeasurement>(&measurement.value)) {
    measurement.Shift(stated_.fix_shift_s);
    starter_.AddWheelSpeed(measurement.time, wheel->speed_mps);
  }
  return buffer_ ? buffer_->Insert(measurement) : Outcome::kBeforeStart;
}

void Localizer::Count(const SweepReport& report) {
  ++counts_.matches[report.match.status];
  counts_.invalid_points += report.match.invalid_points;
}

void Localizer::Count(const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) ++counts_.frames[verdict.sensor][verdict.outcome];
}

}  // namespace wayfix
