#pragma once

#include <deque>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "core/fusion/fused_state.h"
#include "core/fusion/measurement.h"
#include "core/fusion/options.h"

namespace wayfix {

/// The paper's two filters and their buffer (Wan et al., "Delay Handling"). Filter 1 takes each IMU
/// sample at once. Filter 2 goes back to the time of a late measurement and runs forward again,
/// through the samples and the other measurements. The result is the same, to the bit, for any
/// order of arrival within the buffer. Not thread-safe.
class DelayBuffer {
 public:
  /// `sample` is the IMU's reading at the time of `initial`. `axle_m` is the middle of the rear
  /// axle, in the body frame.
  DelayBuffer(const FusionOptions& options, const ins::ImuNoise& imu, const FusedState& initial,
              const ins::ImuSample& sample,
              const Eigen::Vector3d& axle_m = Eigen::Vector3d::Zero());

  /// Filter 1. `sample` must be newer than the newest. Adds to `verdicts` the measurements that
  /// leave the buffer, since nothing can change their fate any more.
  void Advance(const ins::ImuSample& sample, std::vector<Verdict>& verdicts);

  /// Why a measurement at `time` cannot be taken, or nothing if it can.
  std::optional<Outcome> Obstacle(Sensor sensor, Time time) const;

  /// Whether it has a measurement that a sensor gave this stamp.
  bool Has(Sensor sensor, int unit, Time stamp) const;

  /// Filter 2. A measurement ahead of the newest sample waits for the IMU. Returns why it is
  /// refused, if it is.
  std::optional<Outcome> Insert(const Measurement& measurement);

  /// Adds the verdicts on all measurements still here. The buffer is of no use afterwards.
  void Drain(std::vector<Verdict>& verdicts);

  /// At the newest sample.
  const FusedState& newest() const { return nodes_.back().state; }
  const ins::ImuSample& newest_sample() const { return nodes_.back().sample; }
  const ins::ImuDigester& digester() const { return digester_; }

  /// The state at a time that has no Obstacle(), from the measurements before it. Past the newest
  /// sample, that sample is held.
  ins::FilterState StateAt(Time time) const;

  /// The mean of the gyroscopes' readings from `first` to `last`, which must be later.
  Eigen::Vector3d MeanAngularRate(Time first, Time last) const;

 private:
  /// The state includes every measurement up to and at the sample's time.
  struct Node {
    ins::ImuSample sample;
    ins::ImuDigest digest;
    FusedState state;
  };
  struct Entry {
    Measurement measurement;
    Verdict verdict;
  };

  /// The index of the last node before `time`, or 0.
  size_t NodeBefore(Time time) const;
  /// If the newest sample ends a quiet spell, takes back the end of that spell. Returns the index
  /// of the first node that has to be worked out.
  size_t RevokeQuietBeforeDeparture();
  /// Works out the state of node `index` from the node before it.
  void Run(size_t index);
  /// `reading` is the IMU's, without its vibration.
  Verdict Apply(const Measurement& measurement, const ins::ImuSample& reading,
                FusedState& state) const;
  ins::GateResult ApplyPosition(ins::Aid aid, const ins::Observation& observation,
                                FusedState& state) const;
  ins::GateResult ApplyPose(const Measurement& sweep, FusedState& state) const;
  void HeedOffsetFixes(const ins::AntennaMeasurement& antenna, FusedState& state) const;
  ins::GateResult ApplyFix(const Measurement& fix, const ins::ImuSample& reading,
                           FusedState& state) const;

  FusionOptions options_;
  ins::ProcessModel model_;
  ins::VehicleModel vehicle_model_;
  ins::ImuDigester digester_;
  std::deque<Node> nodes_;
  /// The sensor and its unit settle the order of measurements with one time.
  std::map<std::tuple<Time, Sensor, int>, Entry> entries_;
};

}  // namespace wayfix
