#pragma once

#include <optional>
#include <string>

#include "core/fusion/delay_buffer.h"
#include "core/fusion/imu_clock.h"
#include "wayfix/v1/estimate.pb.h"
#include "wayfix/v1/sensors.pb.h"

namespace wayfix {

/// Filter 1 by itself: it carries a Localizer's state forward on the IMU alone, in a fixed time for
/// each sample. It takes no measurement and none of the vehicle's constraints, so its uncertainty
/// only grows. It shares nothing with the Localizer that made it.
class Predictor {
 public:
  struct Track {
    FusedState state;
    ins::ImuSample sample;  ///< At the state's time.
    ins::ImuDigester digester;
  };

  /// With no `track` there is no pose, and `waiting_for` says why.
  Predictor(const FusionOptions& options, const ins::ImuNoise& imu, const ImuClock& clock,
            std::optional<Track> track, std::string waiting_for, bool has_imu = true);

  /// Returns why the sample was dropped, if it was. It drops those that a Localizer would.
  std::optional<Outcome> Advance(const v1::Imu& imu);

  /// At the newest sample that was taken.
  v1::Estimate Estimate() const;

  /// Whether a sweep or a fix from after `time` has been used.
  bool IsSupportedAfter(Time time) const;

  const FusionOptions& options() const { return options_; }
  /// With none, it is given each frame's StandInSample().
  bool has_imu() const { return has_imu_; }

 private:
  void Abandon(const char* reason);

  FusionOptions options_;
  ins::ProcessModel model_;
  bool has_imu_;
  ImuClock clock_;
  mutable ins::RigBelief belief_;
  std::optional<Track> track_;
  std::string waiting_for_;
  /// The IMU has felt a change since the state was taken over, so a standstill may have ended.
  bool stirred_ = false;
};

}  // namespace wayfix
