#pragma once

#include <optional>
#include <utility>

#include "core/fusion/predictor.h"
#include "wayfix/v1/frame.pb.h"

namespace wayfix::live {

/// Makes the estimates that are published: each IMU sample carries forward the newest state that
/// filter 2 has handed over. The same calls always give the same estimates. Not thread-safe.
///
/// A pause in the samples looks just like a small step of their clock, across which the vehicle did
/// not travel as the times say. So after either, the bound takes in the distance in question until
/// a later measurement has been used.
class FilterOne {
 public:
  explicit FilterOne(Predictor predictor) : predictor_(std::move(predictor)) {}

  /// `predictor` must have seen the same samples as this.
  void Adopt(Predictor predictor) { predictor_ = std::move(predictor); }

  /// Whether frames of a kind give estimates: IMU samples, or with no IMU all.
  bool Answers(v1::Frame::ContentCase kind) const {
    return !predictor_.has_imu() || kind == v1::Frame::kImu;
  }

  /// Nothing for a frame that it does not answer, or drops.
  std::optional<v1::Estimate> Take(const v1::Frame& frame);

 private:
  std::optional<v1::Estimate> TakeSample(const v1::Imu& imu);
  /// How much time before this sample is in doubt.
  Duration DoubtfulStep(Time time);
  void Widen(v1::Estimate& estimate) const;

  Predictor predictor_;
  std::optional<Time> newest_;
  std::optional<Duration> last_step_;
  /// The present run of samples from before the newest, and how far back it has reached.
  int early_samples_ = 0;
  Duration furthest_back_{};
  double doubt_m_ = 0;
  Time doubted_at_;
};

}  // namespace wayfix::live
