#pragma once

#include <optional>
#include <vector>

#include "core/gnss/base_station.h"
#include "core/gnss/rtk_solution.h"

namespace wayfix::gnss {

/// Signals that take the same path through both receivers. They share their delays there, so only
/// within a group is a double difference a whole number of cycles.
struct SignalGroup {
  System family = System::kGps;
  SignalCode rover;
  SignalCode base;
  /// Some makes track BeiDou's geostationary satellites half a cycle apart from the others.
  bool geostationary = false;

  auto operator<=>(const SignalGroup&) const = default;
};

/// The variances of the two parts of a measurement's error.
struct ErrorBudget {
  double white_m2 = 0;
  /// Changes only over many seconds.
  double multipath_m2 = 0;
};

/// Rover minus base for one signal, less what the geometry and the troposphere model explain.
struct SingleDifference {
  Satellite satellite;
  SignalGroup group;
  int channel = 0;
  double wavelength_m = 0;
  double elevation_rad = 0;
  /// The derivative by the rover's position.
  Eigen::Vector3d gradient;

  double code_m = 0;
  std::optional<double> phase_m;
  ErrorBudget code_error;
  ErrorBudget phase_error;

  GpsTime base_time;
  double base_age_s = 0;
  uint32_t base_arc = 0;
  bool rover_lost_lock = false;
  /// Whether the rover's phase (bit 0) or the base's (bit 1) may be off by half a cycle.
  int half_cycles = 0;

  bool IsSameSignal(const SingleDifference& other) const {
    return satellite == other.satellite && group == other.group;
  }
};

/// The paper's single-differenced observations of one epoch.
struct Differences {
  GpsTime time;
  /// Where the rover was taken to be.
  Eigen::Vector3d origin_ecef_m = Eigen::Vector3d::Zero();
  double baseline_m = 0;
  /// How many times faster than at rest the multipath changes.
  double multipath_speedup = 1;
  /// How many times larger than the options say the ionosphere has been found.
  double ionosphere_scale = 1;
  /// In order of satellite.
  std::vector<SingleDifference> signals;
  int satellites = 0;
  /// Set if they do not suffice for a position.
  NoFixReason failure = NoFixReason::kNone;
};

Differences FormDifferences(GpsTime time, const Sky& sky, const Site& rover,
                            const BaseStation& base, const RtkOptions& options);

/// A moving antenna soon leaves its reflections behind. The base's stay, hence a limit.
double MultipathSpeedup(const std::optional<Velocity>& velocity, const RtkNoiseOptions& noise);

/// How many of these satellites count towards a position: each once, less one for every system
/// after the first, which brings a clock of its own.
int EffectiveSatellites(const std::vector<Satellite>& satellites);

}  // namespace wayfix::gnss
