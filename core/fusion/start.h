#pragma once

#include <deque>
#include <map>
#include <optional>

#include "core/fusion/measurement.h"
#include "core/fusion/options.h"
#include "core/ins/imu_noise.h"

namespace wayfix {

/// A first state that the caller knows.
struct InitialState {
  Time time;
  Pose pose;
  /// Taken as unknown if absent.
  std::optional<Eigen::Vector3d> velocity_enu_mps;
  /// Any doubt in the position, on top of StartOptions::given_position_sigma_m.
  double position_sigma_m = 0;
  /// The same for the velocity.
  double velocity_sigma_mps = 0;
};

ins::FilterState StartFromGiven(const InitialState& given, const StartOptions& options,
                                const ins::ImuNoise& imu);

/// Finds a first state while the vehicle drives: the position from a fix, the heading from the
/// course, and the tilt from the accelerometers less the vehicle's own acceleration.
class MotionStarter {
 public:
  MotionStarter(const StartOptions& options, const ins::ImuNoise& imu);

  /// `fix` holds an AntennaMeasurement.
  void AddFix(const Measurement& fix);

  /// Its sign tells reversing from driving forwards.
  void AddWheelSpeed(Time time, double speed_mps);

  /// Takes each IMU sample in order. Returns the state at its time once there is one.
  std::optional<ins::FilterState> AddImu(const ins::ImuSample& sample);

  /// What is still lacking, for people to read.
  const char* waiting_for() const { return waiting_for_; }

 private:
  /// The travel at the last of a run of fixes.
  struct Travel {
    double speed_mps = 0;
    double speed_sigma_mps = 0;
    double course_rad = 0;  // Clockwise from north.
    double course_sigma_rad = 0;
    double acceleration_mps2 = 0;
    double acceleration_sigma_mps2 = 0;
  };

  /// How far the body has turned clockwise from `first` to `last`.
  double TurnBetween(Time first, Time last) const;
  std::optional<Travel> TravelFromVelocities(const Measurement& first,
                                             const Measurement& last) const;
  std::optional<Travel> TravelFromPositions(const Measurement& first,
                                            const Measurement& last) const;
  ins::FilterState StateFrom(const Travel& travel, Time since, const Measurement& fix) const;

  StartOptions options_;
  ins::ImuNoise imu_;
  std::deque<ins::ImuSample> samples_;
  std::map<Time, Measurement> fixes_;
  bool has_new_fix_ = false;
  std::optional<Time> last_reversing_;
  const char* waiting_for_;
};

}  // namespace wayfix
