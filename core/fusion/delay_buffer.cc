#include "wayfix/fusion/delay_buffer.h"

#include <algorithm>

#include "wayfix/fusion/health.h"
#include "wayfix/ins/strapdown.h"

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

/// Sorts after every measurement at `time`.
std::pair<Time, Sensor> KeyAfter(Time time) { return {time, Sensor::kUnknown}; }

}  // namespace

DelayBuffer::DelayBuffer(const FusionOptions& options, const ins::ImuNoise& imu,
                         const FusedState& initial, const ins::ImuSample& sample)
    : options_(options), model_{imu, options.sampling}, nodes_{{sample, initial}} {}

void DelayBuffer::Advance(const ins::ImuSample& sample, std::vector<Verdict>& verdicts) {
  nodes_.push_back({.sample = sample});
  Run(nodes_.size() - 1);

  // One node stays before the horizon, for a measurement on the horizon to start from.
  const Time horizon = sample.time - FromSeconds(options_.delay.buffer_s);
  while (nodes_[1].sample.time < horizon || nodes_.size() > kMaxNodes) nodes_.pop_front();
  while (!entries_.empty() && entries_.begin()->first.first <= nodes_.front().sample.time) {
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
  if (entries_.contains({time, sensor})) return Outcome::kDuplicate;
  if (entries_.size() >= kMaxWaitingMeasurements) return Outcome::kOverflow;
  return std::nullopt;
}

std::optional<Outcome> DelayBuffer::Insert(const Measurement& measurement) {
  const Sensor sensor = measurement.sensor();
  if (const std::optional<Outcome> obstacle = Obstacle(sensor, measurement.time)) return obstacle;
  entries_.emplace(std::pair(measurement.time, sensor),
                   Entry{measurement, {sensor, measurement.time, Outcome::kAheadOfImu}});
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
       entry != entries_.end() && entry->first.first < time; ++entry) {
    ins::Predict(model_, before, after, entry->first.first, state.filter);
    Apply(entry->second.measurement, state);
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

void DelayBuffer::Run(size_t index) {
  const ins::ImuSample& before = nodes_[index - 1].sample;
  const ins::ImuSample& after = nodes_[index].sample;
  FusedState& state = nodes_[index].state;
  state = nodes_[index - 1].state;
  for (auto entry = entries_.upper_bound(KeyAfter(before.time));
       entry != entries_.end() && entry->first.first <= after.time; ++entry) {
    ins::Predict(model_, before, after, entry->first.first, state.filter);
    entry->second.verdict = Apply(entry->second.measurement, state);
  }
  ins::Predict(model_, before, after, after.time, state.filter);
}

Verdict DelayBuffer::Apply(const Measurement& measurement, FusedState& state) const {
  const Sensor sensor = measurement.sensor();
  const ins::Observation observation = std::visit(
      [&](const auto& value) { return ins::Observe(state.filter.nav, value); }, measurement.value);
  const bool was_vague = HorizontalBound(state.filter) > options_.health.vague_bound_m;
  const ins::Aid aid = sensor == Sensor::kLidar ? ins::Aid::kLidar : ins::Aid::kGnss;
  const ins::GateResult result =
      state.gate.Apply(options_.gate, model_.imu, aid, observation, state.filter);
  // A vague filter lets a false measurement through its gate as readily as a true one.
  if (was_vague || result.verdict == ins::GateVerdict::kReset) state.last_upset = measurement.time;
  return {sensor, measurement.time, ToOutcome(result.verdict), result.innovation};
}

}  // namespace wayfix
