#pragma once

#include <Eigen/Core>

#include "core/gnss/ephemeris.h"

namespace wayfix::gnss {

constexpr double kEarthRateRadps = 7.2921151467e-5;

/// In the earth-fixed axes of the state's own instant.
struct SatelliteState {
  Eigen::Vector3d position_ecef_m;
  Eigen::Vector3d velocity_ecef_mps;
  /// The satellite's clock minus its system's, for the first civil signal, relativity included.
  double clock_bias_s = 0;
  double clock_drift_sps = 0;
};

/// `time` must lie within the ephemeris's validity, give or take minutes.
SatelliteState StateAt(const Ephemeris& ephemeris, GpsTime time);

/// The state when the satellite sent what arrived at `received` with this pseudorange. The error
/// of the receiver's clock is in both, and cancels.
SatelliteState StateAtTransmission(const Ephemeris& ephemeris, GpsTime received,
                                   double pseudorange_m);

/// The length of the signal's path, over an earth that turns while it travels.
double RangeM(const SatelliteState& state, const Eigen::Vector3d& receiver_ecef_m);

}  // namespace wayfix::gnss
