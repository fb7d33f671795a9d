#pragma once

#include "core/geo/earth.h"
#include "core/gnss/ephemeris.h"

namespace wayfix::gnss {

constexpr double kL1FrequencyHz = 1575.42e6;

/// The ionosphere's delay of a code at 1575.42 MHz, by IS-GPS-200, section 20.3.3.5.2.5.
double IonosphereDelayM(const Klobuchar& model, GpsTime time, const Geodetic& place,
                        double azimuth_rad, double elevation_rad);

/// The slant delay of the ionosphere over its zenith delay.
double IonosphereMapping(double elevation_rad);

/// Saastamoinen's zenith delay of the troposphere, in a standard atmosphere.
double ZenithTroposphereM(const Geodetic& place);

/// The slant delay of the troposphere over its zenith delay (Black and Eisner).
double TroposphereMapping(double elevation_rad);

}  // namespace wayfix::gnss
