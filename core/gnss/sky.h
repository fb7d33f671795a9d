#pragma once

#include <vector>

#include "core/geo/earth.h"
#include "core/gnss/navigation.h"
#include "core/gnss/orbit.h"
#include "core/gnss/rtk_options.h"

namespace wayfix::gnss {

/// A satellite that the rover tracks and whose orbit is known.
struct Sighting {
  Satellite satellite;
  const Ephemeris* ephemeris = nullptr;
  /// GLONASS's frequency channel, and 0 for the others.
  int channel = 0;
  SatelliteState state;
  /// The preferred signal of each band, the preferred band first. Never empty.
  std::vector<Signal> signals;

  double WavelengthM(char band) const {
    return kLightSpeedMps / CarrierFrequencyHz(satellite.system, band, channel);
  }
};

struct Sky {
  std::vector<Sighting> sightings;
  /// Satellites that are tracked, but have no current, healthy ephemeris.
  int without_ephemeris = 0;
};

/// The epoch's signals that the options allow, by satellite: for each, the preferred tracking mode
/// of each band, the preferred band first.
std::vector<std::vector<Signal>> ChooseSignals(const Epoch& epoch, const RtkOptions& options);

/// The result points into `navigation`.
Sky SurveySky(const Epoch& epoch, const Navigation& navigation, const RtkOptions& options);

/// The way from an antenna to a satellite.
struct LineOfSight {
  double elevation_rad = 0;
  double azimuth_rad = 0;
  Eigen::Vector3d direction_ecef;
  /// The pseudorange but for the receiver's clock and the ionosphere.
  double expected_m = 0;
  /// Its derivative by the antenna's position.
  Eigen::Vector3d gradient;
};

/// An antenna's place, with what all its lines of sight share.
class Site {
 public:
  explicit Site(const Eigen::Vector3d& position_ecef_m);

  LineOfSight LookAt(const SatelliteState& state) const;

  const Eigen::Vector3d& position_ecef_m() const { return position_ecef_m_; }
  const Geodetic& place() const { return place_; }

 private:
  Eigen::Vector3d position_ecef_m_;
  Geodetic place_;
  Eigen::Matrix3d ecef_from_enu_;
  double zenith_delay_m_;
  double zenith_delay_per_height_;
};

/// A measurement's variance over that of a strong signal from the zenith.
double NoiseScale(const Signal& signal, double elevation_rad, const RtkNoiseOptions& noise);

}  // namespace wayfix::gnss
