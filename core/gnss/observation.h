#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/gnss/gps_time.h"

namespace wayfix::gnss {

constexpr double kLightSpeedMps = 299792458;

enum class System : uint8_t { kGps, kGlonass, kGalileo, kBeidou, kQzss };
constexpr int kSystemCount = 5;

/// QZSS shares GPS's time, signals and receiver channels, and is differenced against it.
constexpr System FamilyOf(System system) { return system == System::kQzss ? System::kGps : system; }

/// The system that RINEX marks with this letter, if it is one of the five.
std::optional<System> SystemOf(char letter);

struct Satellite {
  System system = System::kGps;
  /// As in RINEX, from 1 to 63. QZSS's PRN 193 is 1.
  int number = 0;

  auto operator<=>(const Satellite&) const = default;
};

constexpr bool IsValid(Satellite satellite) {
  return satellite.number >= 1 && satellite.number <= 63;
}

/// As in RINEX: "G05".
std::string NameOf(Satellite satellite);
std::optional<Satellite> ParseSatellite(std::string_view name);

/// Whether this is one of BeiDou's geostationary satellites.
bool IsBeidouGeostationary(Satellite satellite);

/// A signal's name in RINEX 3.04, such as "1C".
struct SignalCode {
  char band = '1';
  /// The tracking mode.
  char mode = 'C';

  auto operator<=>(const SignalCode&) const = default;
};

/// 0 if the system has no such band. Only GLONASS uses `channel`.
double CarrierFrequencyHz(System system, char band, int channel = 0);

/// One signal of one satellite, as one receiver measured it. A measurement of 0 is absent.
struct Signal {
  Satellite satellite;
  SignalCode code;
  double pseudorange_m = 0;
  /// Grows with the range.
  double phase_cycles = 0;
  /// Takes the place of `phase_cycles` where the source knows no wavelength, as RTCM's MSM4 does
  /// not for GLONASS.
  double phase_m = 0;
  /// Positive while the satellite approaches.
  float doppler_hz = 0;
  float cn0_dbhz = 0;
  /// The phase may have slipped since this receiver's previous epoch.
  bool lost_lock = false;
  /// The phase may be off by half a cycle.
  bool half_cycle = false;

  bool operator==(const Signal&) const = default;
};

/// All that one receiver measured at one instant.
struct Epoch {
  /// By the receiver's own clock, which the pseudoranges also refer to.
  GpsTime time;
  std::vector<Signal> signals;

  bool operator==(const Epoch&) const = default;
};

/// Whether the signal has a pseudorange, and only values that a receiver could have measured.
bool IsUsable(const Signal& signal);

}  // namespace wayfix::gnss
