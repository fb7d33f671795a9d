#include "core/fusion/delay_buffer.h"

#include <algorithm>
#include <cmath>

#include "core/fusion/health.h"
#include "core/geo/angle.h"
#include "core/ins/corridor.h"
#include "core/ins/earth_offset.h"
#include "core/ins/strapdown.h"
#include "core/ins/velocity_observation.h"

namespace wayfix {
namespace {

/// Bounds the memory whatever the IMU's times are: 30 s at 1 kHz.
constexpr size_t kMaxNodes = 30'000;

Outcome ToOutcome(ins::GateVerdict verdict) {
  switch (verdict) {
    case ins::GateVerdict::kUsed:
      return Outcome::kUsed;
    case ins::GateVerdict::kUsedHorizontally:
      return Outcome::kUsedHorizontally;
    case ins::GateVerdict::kReset:
      return Outcome::kReset;
    case ins::GateVerdict::kVerticalReset:
      return Outcome::kVerticalReset;
    case ins::GateVerdict::kOutlier:
      break;
  }
  return Outcome::kOutlier;
}

/// Where the map's tie changes, its offset may have stepped.
void AdoptMapDoubt(const MapDoubt& doubt, FusedState& state) {
  // A smaller fall is left to the offset's slow drift.
  constexpr double kFallRatio = 2;
  const double sigma_m = doubt.earth_m;
  if (kFallRatio * sigma_m < state.loosest_tie_m) {
    ins::ForgetEarthOffset(state.filter);
    state.loosest_tie_m = 0;
  }
  if (sigma_m > state.loosest_tie_m) {
    ins::DoubtEarthOffset(sigma_m * sigma_m - state.loosest_tie_m * state.loosest_tie_m,
                          ins::Held::kPlaceInMap, state.filter);
    state.loosest_tie_m = sigma_m;
  }
  state.map_doubt = doubt;
}

/// Sorts after every measurement at `time`.
std::tuple<Time, Sensor, int> KeyAfter(Time time) { return {time, Sensor::kUnknown, 0}; }

ins::Observation PlaceAlone() {
  ins::Observation place;
  place.jacobian.block<2, 2>(0, ins::kPosition).setIdentity();
  return place;
}

/// Whether a fix lies where the rig and the map, taken at their word, would have it. An offset that
/// was learnt from a false place would bear that place out.
bool AgreesAsStated(const ins::AntennaMeasurement& antenna, const ins::NavState& nav) {
  constexpr double kAgreementM = 0.5;
  return (ins::Observe(nav, antenna).residual.head<2>() + nav.FixesOffSweeps()).norm() <
         kAgreementM;
}

}  // namespace

DelayBuffer::DelayBuffer(const FusionOptions& options, const ins::ImuNoise& imu,
                         const FusedState& initial, const ins::ImuSample& sample,
                         const Eigen::Vector3d& axle_m)
    : options_(options),
      model_{imu, options.sampling},
      vehicle_model_{options.vehicle, options.standstill, options.gate, imu, axle_m},
      digester_(options.vehicle, options.standstill, imu, sample),
      nodes_{{sample, {sample}, initial}} {
  ins::ForgetCalibration(options.vehicle, nodes_.front().state.filter);
  nodes_.front().state.reading = sample;
  // Stand-in samples are always quiet.
  if (!initial.rig.has_imu) vehicle_model_.standstill.enabled = false;
}

void DelayBuffer::Advance(const ins::ImuSample& sample, std::vector<Verdict>& verdicts) {
  nodes_.push_back({.sample = sample, .digest = digester_.Add(sample)});
  for (size_t index = RevokeQuietBeforeDeparture(); index < nodes_.size(); ++index) Run(index);

  // One node stays before the horizon, for a measurement on the horizon to start from.
  const Time horizon = sample.time - FromSeconds(options_.delay.buffer_s);
  while (nodes_[1].sample.time < horizon || nodes_.size() > kMaxNodes) nodes_.pop_front();
  while (!entries_.empty() &&
         entries_.begin()->second.measurement.time <= nodes_.front().sample.time) {
    verdicts.push_back(entries_.begin()->second.verdict);
    entries_.erase(entries_.begin());
  }
}

std::optional<Outcome> DelayBuffer::Obstacle(Sensor sensor, Time time) const {
  const Duration length = FromSeconds(options_.delay.buffer_s);
  const Time now = nodes_.back().sample.time;
  if (time < now - length) return Outcome::kTooOld;
  if (time <= newest().start) return Outcome::kBeforeStart;
  if (time <= nodes_.front().sample.time) return Outcome::kTooOld;
  if (time > now + length) return Outcome::kAheadOfImu;
  // Several LiDARs may share a time.
  if (sensor != Sensor::kLidar && Has(sensor, 0, time)) return Outcome::kDuplicate;
  if (entries_.size() >= kMaxWaitingMeasurements) return Outcome::kOverflow;
  return std::nullopt;
}

bool DelayBuffer::Has(Sensor sensor, int unit, Time stamp) const {
  return std::ranges::any_of(entries_, [&](const auto& entry) {
    const Verdict& verdict = entry.second.verdict;
    return verdict.time == stamp && verdict.sensor == sensor && verdict.unit == unit;
  });
}

std::optional<Outcome> DelayBuffer::Insert(const Measurement& measurement) {
  if (const std::optional<Outcome> obstacle = Obstacle(measurement.sensor(), measurement.time))
    return obstacle;
  const std::tuple key(measurement.time, measurement.sensor(), measurement.unit());
  if (Has(measurement.sensor(), measurement.unit(), measurement.stamp()) ||
      !entries_.emplace(key, Entry{measurement, measurement.Judged(Outcome::kAheadOfImu)}).second) {
    return Outcome::kDuplicate;
  }
  for (size_t index = NodeBefore(measurement.time) + 1; index < nodes_.size(); ++index) Run(index);
  return std::nullopt;
}

void DelayBuffer::Drain(std::vector<Verdict>& verdicts) {
  for (const auto& [key, entry] : entries_) verdicts.push_back(entry.verdict);
  entries_.clear();
}

ins::FilterState DelayBuffer::StateAt(Time time) const {
  const size_t index = NodeBefore(time);
  const ins::ImuSample& before = nodes_[index].sample;
  const ins::ImuSample& after = nodes_[std::min(index + 1, nodes_.size() - 1)].sample;
  FusedState state = nodes_[index].state;
  for (auto entry = entries_.upper_bound(KeyAfter(before.time));
       entry != entries_.end() && entry->second.measurement.time < time; ++entry) {
    ins::Predict(model_, before, after, entry->second.measurement.time, state.filter);
    Apply(entry->second.measurement, nodes_[index].digest.smooth, state);
  }
  ins::Predict(model_, before, after, time, state.filter);
  return state.filter;
}

Eigen::Vector3d DelayBuffer::MeanAngularRate(Time first, Time last) const {
  Eigen::Vector3d turn_rad = Eigen::Vector3d::Zero();
  Time from = first;
  for (size_t index = NodeBefore(first); from < last; ++index) {
    const bool is_newest = index + 1 == nodes_.size();
    const ins::ImuSample& before = nodes_[index].sample;
    const ins::ImuSample& after = nodes_[is_newest ? index : index + 1].sample;
    const Time to = is_newest ? last : std::min(last, after.time);
    const Time middle = from + (to - from) / 2;
    turn_rad += ins::Interpolate(before, after, middle).angular_rate_radps * ToSeconds(to - from);
    from = to;
  }
  return turn_rad / ToSeconds(last - first);
}

size_t DelayBuffer::NodeBefore(Time time) const {
  const auto next =
      std::partition_point(nodes_.begin() + 1, nodes_.end(),
                           [time](const Node& node) { return node.sample.time < time; });
  return static_cast<size_t>(next - nodes_.begin()) - 1;
}

// It asks the IMU's samples alone, so the order of the measurements' arrival plays no part.
size_t DelayBuffer::RevokeQuietBeforeDeparture() {
  const size_t newest = nodes_.size() - 1;
  const std::optional<ins::ImuInterval>& closed = nodes_[newest].digest.interval;
  if (!closed || closed->quiet_s > 0) return newest;
  size_t first = newest;
  const Time since = closed->mean.time - FromSeconds(options_.standstill.departure_s);
  for (size_t index = NodeBefore(since) + 1; index < newest; ++index) {
    std::optional<ins::ImuInterval>& interval = nodes_[index].digest.interval;
    if (!interval || interval->quiet_s < options_.standstill.quiet_s) continue;
    interval->quiet_s = 0;
    first = std::min(first, index);
  }
  return first;
}

void DelayBuffer::Run(size_t index) {
  const ins::ImuSample& before = nodes_[index - 1].sample;
  const ins::ImuSample& after = nodes_[index].sample;
  FusedState& state = nodes_[index].state;
  state = nodes_[index - 1].state;
  state.reading = nodes_[index].digest.smooth;
  for (auto entry = entries_.upper_bound(KeyAfter(before.time));
       entry != entries_.end() && entry->second.measurement.time <= after.time; ++entry) {
    ins::Predict(model_, before, after, entry->second.measurement.time, state.filter);
    entry->second.verdict =
        Apply(entry->second.measurement, nodes_[index - 1].digest.smooth, state);
  }
  ins::Predict(model_, before, after, after.time, state.filter);
  if (const ins::ImuDigest& digest = nodes_[index].digest; digest.interval) {
    ins::AddVibrationNoise(options_.sampling, *digest.interval, state.filter);
    const ins::Witnesses witnesses{
        .disputed = IsDisputed(options_.gate, state),
        .lidar_vouches =
            ins::Vouches(options_.gate, state.gate.horizontal(ins::Aid::kLidar), after.time),
        .rough = state.is_rough};
    const bool gnss_vouches =
        ins::Vouches(options_.gate, state.gate.horizontal(ins::Aid::kGnss), after.time);
    const bool rests_on_fixes = gnss_vouches && !witnesses.lidar_vouches;
    const double driven_m = state.filter.nav.velocity_enu_mps.norm() * digest.interval->length_s;
    // A calibration counts on real turns, and on all that they show.
    if (state.knows_map && gnss_vouches && !state.rig.doubts_all &&
        state.rig.prior.parts[ins::kFixOffsetPart].wide > 0) {
      ins::DriftFixOffset(driven_m, state.filter);
    }
    ins::DriftEarthOffset(state.map_doubt.earth_m, driven_m,
                          rests_on_fixes ? ins::Held::kPlaceOnEarth : ins::Held::kPlaceInMap,
                          state.filter);
    state.vehicle.Constrain(vehicle_model_, *digest.interval, digest.smooth, witnesses,
                            state.filter);
  }
}

Verdict DelayBuffer::Apply(const Measurement& measurement, const ins::ImuSample& reading,
                           FusedState& state) const {
  std::optional<ins::GateResult> result;
  if (measurement.sensor() == Sensor::kLidar) {
    result = ApplyPose(measurement, state);
  } else if (const auto* step = std::get_if<ins::OdometryMeasurement>(&measurement.value)) {
    result = state.odometry.Take(options_.gate, *step, state.filter);
  } else if (const auto* wheel = std::get_if<WheelMeasurement>(&measurement.value)) {
    result = state.vehicle.TakeWheelSpeed(vehicle_model_, wheel->speed_mps, reading, state.filter);
  } else {
    result = ApplyFix(measurement, reading, state);
  }
  if (!result) return measurement.Judged(Outcome::kRedundant);
  return measurement.Judged(ToOutcome(result->verdict), result->innovation);
}

ins::GateResult DelayBuffer::ApplyPosition(ins::Aid aid, const ins::Observation& observation,
                                           FusedState& state) const {
  // While sweeps hold the place in the map, a fix can move only the map's offset.
  const bool is_held =
      aid == ins::Aid::kGnss &&
      ins::Vouches(options_.gate, state.gate.horizontal(ins::Aid::kLidar), state.filter.nav.time) &&
      kBoundSigmas * ins::SigmaGivenRig(state.filter, PlaceAlone()) <=
          options_.health.vague_bound_m;
  const bool was_vague = !is_held && kBoundSigmas * ins::SigmaGivenRig(state.filter, observation) >
                                         options_.health.vague_bound_m;
  const ins::GateResult result =
      state.gate.Apply(options_.gate, model_.imu, aid, observation, state.filter);
  const bool was_reset = result.verdict == ins::GateVerdict::kReset;
  // A vague filter lets a false measurement through its gate as readily as a true one.
  if (was_vague || was_reset) state.last_upset = state.filter.nav.time;
  // The calibration was learnt from a state that has proved wrong, or was what misled it.
  if (was_reset) {
    ins::ForgetCalibration(options_.vehicle, state.filter);
    state.odometry.LetGo();
  }
  if (result.verdict == ins::GateVerdict::kOutlier) return result;
  state.knows_map |= aid == ins::Aid::kLidar;
  state.filter.rests_on_lidar =
      ins::Vouches(options_.gate, state.gate.horizontal(ins::Aid::kLidar), state.filter.nav.time);
  if (aid == ins::Aid::kLidar || !state.filter.rests_on_lidar) {
    state.is_rough = observation.scope == ins::Scope::kAllButRig;
  }

  return result;
}

ins::GateResult DelayBuffer::ApplyPose(const Measurement& sweep, FusedState& state) const {
  ins::Observation observation = ins::WithoutBlindDirections(
      ins::Observe(state.filter.nav, std::get<ins::PoseMeasurement>(sweep.value)), state.filter,
      options_.sweeps.blind_sigma_m, Radians(options_.sweeps.blind_axis_tolerance_deg));
  if (sweep.map_doubt.blur_m > 2 * options_.gate.witness_sigma_m)
    observation.scope = ins::Scope::kAllButRig;
  const ins::GateResult result = ApplyPosition(ins::Aid::kLidar, observation, state);
  if (result.verdict != ins::GateVerdict::kOutlier) {
    state.standing = StandingAfter(state.standing, sweep.provisional);
    AdoptMapDoubt(sweep.map_doubt, state);
  }
  return result;
}

/// Precise fixes that keep to one side of a pose which has gone on smoothly in the map have another
/// base, or the map is bent here. Their offset is then learnt afresh.
void DelayBuffer::HeedOffsetFixes(const ins::AntennaMeasurement& antenna, FusedState& state) const {
  constexpr double kReachSigmas = 3;
  const ins::GateOptions& gate = options_.gate;
  const ins::Record& fixes = state.gate.horizontal(ins::Aid::kGnss);
  const double sigma_m = state.rig.prior.parts[ins::kFixOffsetPart].wide;
  ins::NavState& nav = state.filter.nav;
  if (fixes.agreeing < gate.lockout_count ||
      ToSeconds(nav.time - fixes.agreeing_since) < gate.gnss_lockout_s + gate.support_s ||
      !ins::Vouches(gate, state.gate.horizontal(ins::Aid::kLidar), nav.time) ||
      state.last_upset > fixes.last_used) {
    return;
  }
  const Eigen::Vector2d offset_m =
      ins::Observe(nav, antenna).residual.head<2>() + nav.FixOffset().head<2>();
  if (offset_m.norm() > kReachSigmas * sigma_m) return;
  for (const int index : {ins::kFixOffset, ins::kFixOffset + 1}) {
    nav.rig[index - ins::kRig] = 0;
    ins::Forget(index, sigma_m, state.filter);
  }
}

ins::GateResult DelayBuffer::ApplyFix(const Measurement& fix, const ins::ImuSample& reading,
                                      FusedState& state) const {
  const auto& antenna = std::get<ins::AntennaMeasurement>(fix.value);
  const ins::NavState& nav = state.filter.nav;
  const bool is_precise = antenna.HorizontalSigmaM() <= options_.gate.witness_sigma_m;
  // A rough fix's error lasts, and would be taken for the rig's.
  const ins::Scope scope = is_precise ? ins::Scope::kAll : ins::Scope::kAllButRig;
  state.NoteFix(antenna.HorizontalSigmaM());
  if (is_precise) HeedOffsetFixes(antenna, state);
  ins::Observation position = ins::Observe(nav, antenna);
  position.scope = scope;
  const ins::GateResult result = ApplyPosition(ins::Aid::kGnss, position, state);
  if (result.verdict != ins::GateVerdict::kOutlier &&
      std::hypot(antenna.HorizontalSigmaM(), state.map_doubt.earth_m) <=
          options_.gate.witness_sigma_m &&
      (state.standing == Standing::kProven || AgreesAsStated(antenna, nav))) {
    state.last_precise_fix = nav.time;
    state.standing = Standing::kProven;
  }

  // What has spoilt a position may well have spoilt its velocity.
  if (!fix.velocity || !options_.fixes.use_velocity ||
      result.verdict == ins::GateVerdict::kOutlier) {
    return result;
  }
  const double noise_mps = std::max(fix.velocity->sigma_mps, options_.fixes.velocity_min_sigma_mps);
  const double lag_mps = options_.fixes.velocity_lag_s * ins::BodyAcceleration(nav, reading).norm();
  const ins::AntennaVelocity velocity{reading, antenna.lever_arm_m, fix.velocity->enu_mps,
                                      std::hypot(noise_mps, lag_mps)};
  ins::UpdateIfLikely(options_.gate, ins::Observe(nav, velocity), state.filter, scope);
  return result;
}

}  // namespace wayfix
