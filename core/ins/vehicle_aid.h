#pragma once

#include <optional>

#include "core/ins/gate.h"
#include "core/ins/imu_digest.h"

namespace wayfix::ins {

struct VehicleModel {
  VehicleOptions vehicle;
  StandstillOptions standstill;
  GateOptions gate;
  ImuNoise imu;
  /// The middle of the rear axle, in the body frame.
  Eigen::Vector3d axle_m = Eigen::Vector3d::Zero();
};

/// What the sensors of position have lately said of the state.
struct Witnesses {
  bool disputed = false;
  bool lidar_vouches = false;
  /// The state rests on rough measurements, whose errors must not be taken for the rig's.
  bool rough = false;
};

/// Gives the vehicle's calibration the doubts that it has before anything is learnt.
void ForgetCalibration(const VehicleOptions& options, FilterState& state);

/// Corrects the filter with what a car can do: it stands, or rolls where its wheels point. Like the
/// gate, it is part of the state that is run again for a late measurement.
class VehicleAid {
 public:
  /// At the end of each interval.
  void Constrain(const VehicleModel& model, const ImuInterval& interval, const ImuSample& reading,
                 Witnesses witnesses, FilterState& state);

  /// Nothing if it follows the last one too closely to say anything new.
  std::optional<GateResult> TakeWheelSpeed(const VehicleModel& model, double speed_mps,
                                           const ImuSample& reading, FilterState& state);

  /// Whether the last interval was taken for a standstill.
  bool standing() const { return standing_; }

 private:
  /// What the vehicle was last sure to be doing.
  enum class Past { kUnknown, kStood, kDrove };

  bool MayBeStanding(const StandstillOptions& options, const FilterState& state) const;
  bool HoldStill(const VehicleModel& model, const ImuInterval& interval, FilterState& state);
  void HoldOnCourse(const VehicleModel& model, const ImuSample& reading, Scope scope,
                    FilterState& state);

  bool standing_ = false;
  /// The vehicle was seen to move during the IMU's present quiet spell.
  bool cruising_ = false;
  Past past_ = Past::kUnknown;
  /// By the witnesses of the last interval.
  Scope scope_ = Scope::kAll;
  std::optional<Time> sliding_since_;
  std::optional<Time> spinning_since_;
  std::optional<Time> last_wheel_speed_;
};

}  // namespace wayfix::ins
