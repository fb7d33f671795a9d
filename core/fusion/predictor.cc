#include "core/fusion/predictor.h"

#include <utility>

#include "core/fusion/frame_input.h"
#include "core/fusion/health.h"

namespace wayfix {

Predictor::Predictor(const FusionOptions& options, const ins::ImuNoise& imu, const ImuClock& clock,
                     std::optional<Track> track, std::string waiting_for, bool has_imu)
    : options_(options),
      model_{imu, options.sampling},
      has_imu_(has_imu),
      clock_(clock),
      track_(std::move(track)),
      waiting_for_(std::move(waiting_for)) {}

std::optional<Outcome> Predictor::Advance(const v1::Imu& imu) {
  const std::optional<ins::ImuSample> sample = ToImuSample(imu);
  if (!sample) return Outcome::kMalformed;
  const ImuClock::Tick tick = clock_.Take(sample->time);
  if (tick.fault) return tick.fault;
  if (tick.is_new_clock) Abandon("starting again, since the IMU's clock has jumped");
  if (!track_) return std::nullopt;

  ins::FilterState& filter = track_->state.filter;
  ins::Predict(model_, track_->sample, *sample, sample->time, filter);
  track_->sample = *sample;
  const ins::ImuDigest digest = track_->digester.Add(*sample);
  track_->state.reading = digest.smooth;
  if (digest.interval) {
    ins::AddVibrationNoise(options_.sampling, *digest.interval, filter);
    stirred_ |= digest.interval->quiet_s == 0;
  }
  if (!IsOnEarth(filter)) Abandon("starting again, since the state has diverged");
  return std::nullopt;
}

v1::Estimate Predictor::Estimate() const {
  if (!track_) return MakeStartingEstimate(clock_.newest().value_or(Time()), waiting_for_);
  v1::Estimate estimate = MakeEstimate(options_, track_->state, belief_);
  if (stirred_) estimate.set_standing(false);
  return estimate;
}

bool Predictor::IsSupportedAfter(Time time) const {
  return track_ && (track_->state.gate.horizontal(ins::Aid::kLidar).last_used > time ||
                    track_->state.gate.horizontal(ins::Aid::kGnss).last_used > time);
}

void Predictor::Abandon(const char* reason) {
  track_.reset();
  waiting_for_ = reason;
}

}  // namespace wayfix
