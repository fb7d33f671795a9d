#include "core/gnss/atmosphere.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace wayfix::gnss {
namespace {

double Cubic(const std::array<double, 4>& coefficients, double x) {
  return coefficients[0] + x * (coefficients[1] + x * (coefficients[2] + x * coefficients[3]));
}

}  // namespace

double IonosphereDelayM(const Klobuchar& model, GpsTime time, const Geodetic& place,
                        double azimuth_rad, double elevation_rad) {
  using std::numbers::pi;
  constexpr double kNightDelayS = 5e-9;
  // The point where the signal pierces the layer, in semicircles.
  const double earth_angle = 0.0137 / (elevation_rad / pi + 0.11) - 0.022;
  const double latitude =
      std::clamp(place.latitude_rad / pi + earth_angle * std::cos(azimuth_rad), -0.416, 0.416);
  const double longitude =
      place.longitude_rad / pi + earth_angle * std::sin(azimuth_rad) / std::cos(latitude * pi);
  const double magnetic_latitude = latitude + 0.064 * std::cos((longitude - 1.617) * pi);

  const double local_time_s = std::fmod(43200 * longitude + SecondsOfWeek(time) + 86400, 86400);
  const double period_s = std::max(Cubic(model.beta, magnetic_latitude), 72000.0);
  const double amplitude_s = std::max(Cubic(model.alpha, magnetic_latitude), 0.0);
  const double x = 2 * pi * (local_time_s - 50400) / period_s;
  const double daylight = std::abs(x) < 1.57 ? 1 - x * x / 2 + x * x * x * x / 24 : 0;
  return kLightSpeedMps * IonosphereMapping(elevation_rad) *
         (kNightDelayS + amplitude_s * daylight);
}

double IonosphereMapping(double elevation_rad) {
  const double slant = 0.53 - elevation_rad / std::numbers::pi;
  return 1 + 16 * slant * slant * slant;
}

double ZenithTroposphereM(const Geodetic& place) {
  constexpr double kRelativeHumidity = 0.5;
  const double height_m = std::clamp(place.height_m, -1000.0, 20000.0);
  const double temperature_k = 288.15 - 0.0065 * height_m;
  const double pressure_hpa = 1013.25 * std::pow(temperature_k / 288.15, 5.2559);
  // Magnus's formula for the pressure of saturated vapour.
  const double celsius = temperature_k - 273.15;
  const double vapour_hpa =
      kRelativeHumidity * 6.112 * std::exp(17.62 * celsius / (243.12 + celsius));
  const double gravity_share = 1 - 0.00266 * std::cos(2 * place.latitude_rad) - 2.8e-7 * height_m;
  return 0.002277 * (pressure_hpa + (1255 / temperature_k + 0.05) * vapour_hpa) / gravity_share;
}

double TroposphereMapping(double elevation_rad) {
  const double sine = std::sin(elevation_rad);
  return 1.001 / std::sqrt(0.002001 + sine * sine);
}

}  // namespace wayfix::gnss
