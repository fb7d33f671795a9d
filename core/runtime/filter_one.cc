#include "core/runtime/filter_one.h"

#include <algorithm>

#include "core/fusion/frame_input.h"
#include "core/fusion/health.h"
#include "core/geo/convert.h"

namespace wayfix::live {

std::optional<v1::Estimate> FilterOne::Take(const v1::Frame& frame) {
  if (predictor_.has_imu()) return frame.has_imu() ? TakeSample(frame.imu()) : std::nullopt;
  // Stand-in samples are all alike, so a state that was handed over need not have had them.
  const std::optional<v1::Imu> stand_in = StandInSample(frame);
  if (!stand_in) return std::nullopt;
  const Time time = FromUnixNanoseconds(stand_in->time_ns());
  const bool is_late = newest_ && time <= *newest_ &&
                       ToSeconds(*newest_ - time) <= predictor_.options().delay.max_imu_gap_s;
  if (is_late || predictor_.Advance(*stand_in)) return std::nullopt;
  newest_ = time;
  return predictor_.Estimate();
}

std::optional<v1::Estimate> FilterOne::TakeSample(const v1::Imu& imu) {
  const Time time = FromUnixNanoseconds(imu.time_ns());
  if (const std::optional<Outcome> fault = predictor_.Advance(imu)) {
    if (fault == Outcome::kOutOfOrder && newest_) {
      ++early_samples_;
      furthest_back_ = std::max(furthest_back_, *newest_ - time);
    }
    return std::nullopt;
  }

  v1::Estimate estimate = predictor_.Estimate();
  const Duration doubtful = DoubtfulStep(time);
  if (estimate.status() == v1::Estimate::STARTING) {
    doubt_m_ = 0;
    return estimate;
  }
  if (doubt_m_ > 0 && predictor_.IsSupportedAfter(doubted_at_)) doubt_m_ = 0;
  if (doubtful > Duration::zero()) {
    doubt_m_ += FromProto(estimate.velocity_enu_mps()).norm() * ToSeconds(doubtful);
    doubted_at_ = time;
  }
  if (doubt_m_ > 0) Widen(estimate);
  return estimate;
}

Duration FilterOne::DoubtfulStep(Time time) {
  // Less than these is jitter, or a few samples that were lost or overtaken.
  constexpr Duration kShortestPause = std::chrono::milliseconds(30);
  constexpr int kStepsInPause = 3;
  constexpr int kSamplesOnEarlierClock = 3;

  Duration doubtful = early_samples_ >= kSamplesOnEarlierClock ? furthest_back_ : Duration::zero();
  if (newest_) {
    const Duration step = time - *newest_;
    if (last_step_ && step >= kShortestPause && step / kStepsInPause > *last_step_)
      doubtful += step;
    last_step_ = std::chrono::abs(step);
  }
  newest_ = time;
  early_samples_ = 0;
  furthest_back_ = {};
  return doubtful;
}

void FilterOne::Widen(v1::Estimate& estimate) const {
  const HealthOptions& limits = predictor_.options().health;
  const auto widened = [&](double bound_m, v1::Estimate::Status status) {
    if (bound_m <= limits.good_bound_m || status == v1::Estimate::LOST) return status;
    estimate.set_reason("the IMU's samples paused, or their clock stepped");
    return bound_m > limits.lost_bound_m ? v1::Estimate::LOST : v1::Estimate::DEGRADED;
  };
  estimate.set_horizontal_bound_m(estimate.horizontal_bound_m() + doubt_m_);
  estimate.set_map_bound_m(estimate.map_bound_m() + doubt_m_);
  estimate.set_status(widened(estimate.horizontal_bound_m(), estimate.status()));
  estimate.set_map_status(widened(estimate.map_bound_m(), estimate.map_status()));
}

}  // namespace wayfix::live
