#include "core/gnss/observation.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace wayfix::gnss {
namespace {

constexpr std::string_view kSystemLetters = "GRECJ";

struct Carrier {
  System system;
  char band;
  double frequency_mhz;
  double channel_step_mhz = 0;
};

constexpr std::array<Carrier, 21> kCarriers = {{
    {System::kGps, '1', 1575.42},          {System::kGps, '2', 1227.60},
    {System::kGps, '5', 1176.45},          {System::kGlonass, '1', 1602, 0.5625},
    {System::kGlonass, '2', 1246, 0.4375}, {System::kGlonass, '3', 1202.025},
    {System::kGalileo, '1', 1575.42},      {System::kGalileo, '5', 1176.45},
    {System::kGalileo, '6', 1278.75},      {System::kGalileo, '7', 1207.14},
    {System::kGalileo, '8', 1191.795},     {System::kBeidou, '1', 1575.42},
    {System::kBeidou, '2', 1561.098},      {System::kBeidou, '5', 1176.45},
    {System::kBeidou, '6', 1268.52},       {System::kBeidou, '7', 1207.14},
    {System::kBeidou, '8', 1191.795},      {System::kQzss, '1', 1575.42},
    {System::kQzss, '2', 1227.60},         {System::kQzss, '5', 1176.45},
    {System::kQzss, '6', 1278.75},
}};

bool IsDigit(char character) { return character >= '0' && character <= '9'; }

}  // namespace

std::optional<System> SystemOf(char letter) {
  const size_t index = kSystemLetters.find(letter);
  if (index == std::string_view::npos) return std::nullopt;
  return static_cast<System>(index);
}

std::string NameOf(Satellite satellite) {
  return fmt::format("{}{:02}", kSystemLetters[static_cast<size_t>(satellite.system)],
                     satellite.number);
}

std::optional<Satellite> ParseSatellite(std::string_view name) {
  if (name.size() != 3) return std::nullopt;
  const std::optional<System> system = SystemOf(name[0]);
  const char tens = name[1] == ' ' ? '0' : name[1];
  if (!system || !IsDigit(tens) || !IsDigit(name[2])) return std::nullopt;
  const Satellite satellite{*system, 10 * (tens - '0') + name[2] - '0'};
  return IsValid(satellite) ? std::optional(satellite) : std::nullopt;
}

bool IsBeidouGeostationary(Satellite satellite) {
  return satellite.system == System::kBeidou && (satellite.number <= 5 || satellite.number >= 59);
}

double CarrierFrequencyHz(System system, char band, int channel) {
  for (const Carrier& carrier : kCarriers) {
    if (carrier.system == system && carrier.band == band) {
      return 1e6 * (carrier.frequency_mhz + channel * carrier.channel_step_mhz);
    }
  }
  return 0;
}

bool IsUsable(const Signal& signal) {
  // Wide enough for a receiver clock that is tens of milliseconds off. NaN fails every comparison.
  return IsValid(signal.satellite) && signal.pseudorange_m > 1e6 && signal.pseudorange_m < 1e9 &&
         std::abs(signal.phase_cycles) < 1e11 && std::abs(signal.phase_m) < 1e10 &&
         std::abs(signal.doppler_hz) < 1e6 && signal.cn0_dbhz >= 0 && signal.cn0_dbhz < 100;
}

}  // namespace wayfix::gnss
