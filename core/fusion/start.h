#pragma once

#include <deque>
#include <map>
#include <optional>

#include "core/fusion/measurement.h"
#include "core/fusion/options.h"
#include "core/fusion/travel_direction.h"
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

/// Finds a first state with no map: the position from a fix, the heading from the course, from two
/// antennas or from the user, and the tilt from the accelerometers less the vehicle's own
/// acceleration.
class MotionStarter {
 public:
  MotionStarter(const StartOptions& options, const ins::ImuNoise& imu);

  /// `fix` holds an AntennaMeasurement.
  void AddFix(const Measurement& fix);

  /// Its sign tells reversing from driving forwards.
  void AddWheelSpeed(Time time, double speed_mps);

  /// The heading at the next sample, to 30 degrees. It does not count if the fixes are far from
  /// `place`.
  void SetHeading(double heading_rad, const std::optional<Geodetic>& place);

  struct Start {
    ins::FilterState state;
    /// At a speed at which a map is hard to search.
    bool is_under_way = false;
    /// Since the first start that it offered.
    double waited_s = 0;
    /// Nothing has shown that the vehicle does not reverse.
    bool is_assumed = false;
  };

  /// Takes each IMU sample in order, until the start. Offers one at each fix that allows it.
  std::optional<Start> Take(const ins::ImuSample& sample);
  std::optional<ins::FilterState> AddImu(const ins::ImuSample& sample) {
    const std::optional<Start> start = Take(sample);
    return start ? std::optional(start->state) : std::nullopt;
  }

  /// The filter has taken that start, or one from elsewhere.
  void Watch(const Start& start) {
    watching_ = start.is_assumed;
    retired_ = !watching_;
  }
  void Retire() { Watch({}); }

  /// Takes each IMU sample after the start. True if the vehicle proves to have been reversing.
  bool DeniesItsStart(const ins::ImuSample& sample);

  /// For starting again. Only what has denied a start is kept.
  void Reset();

  /// What is still lacking, for people to read.
  const char* waiting_for() const { return waiting_for_; }
  /// Of the newest fix, if there has been one in the last seconds.
  std::optional<double> FixSigmaM() const;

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

  /// Returns whether there is a new fix to work on.
  bool Note(const ins::ImuSample& sample);
  /// Over the shortest run of fixes that gives a course, and since when.
  std::optional<std::pair<Travel, Time>> FindTravel() const;
  /// The logarithm of the odds on driving forwards, by the wheels or the IMU.
  double Evidence(const Travel& travel, Time since) const;
  std::optional<Heading> KnownHeading() const;
  std::optional<Start> Offer();

  /// How far the body has turned clockwise from `first` to `last`.
  double TurnBetween(Time first, Time last) const;
  std::optional<Travel> TravelFromVelocities(const Measurement& first,
                                             const Measurement& last) const;
  std::optional<Travel> TravelFromPositions(const Measurement& first,
                                            const Measurement& last) const;
  /// `heading` is at the newest sample.
  ins::FilterState StateFrom(const Travel& travel, Time since, const Heading& heading) const;

  StartOptions options_;
  ins::ImuNoise imu_;
  std::deque<ins::ImuSample> samples_;
  std::map<Time, Measurement> fixes_;
  bool has_new_fix_ = false;
  /// The latest wheel speed that was not zero.
  std::optional<std::pair<Time, double>> rolling_;
  TravelDirection direction_;
  /// The user's, less the body's turn by then, and the time at which that is first known.
  std::optional<double> given_heading_rad_;
  std::optional<Time> given_at_;
  std::optional<Geodetic> given_place_;
  /// Where the vehicle last had no course.
  std::optional<Geodetic> set_off_;
  std::optional<Time> first_offer_;
  bool watching_ = false;
  bool retired_ = false;
  bool denied_ = false;
  const char* waiting_for_;
};

}  // namespace wayfix
