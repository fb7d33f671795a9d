#include "test/core/formats/gnss/encoders.h"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "core/base/bytes.h"
#include "test/core/gnss/simulated_sky.h"

namespace wayfix::gnss::encode {
namespace {

/// For times within the hour that the simulation starts in.
double SecondsIn(GpsTime time) { return ToSeconds(time - simulated::kStart); }

std::string NavigationMessage(Satellite satellite, const std::vector<double>& values) {
  std::string text = NameOf(satellite) + " 2024 03 06 10 00 00";
  for (size_t index = 0; index < values.size(); ++index) {
    text += fmt::format("{}{:19.12E}", index % 4 == 3 ? "\n    " : "", values[index]);
  }
  return text + '\n';
}

std::string NavigationMessage(const KeplerEphemeris& orbit) {
  std::vector<double> values(29);
  values[0] = orbit.af0_s;
  values[1] = orbit.af1_sps;
  values[6] = orbit.m0_rad;
  values[8] = orbit.eccentricity;
  values[10] = orbit.sqrt_a_sqrtm;
  values[11] = SecondsOfWeek(orbit.toe);
  values[13] = orbit.omega0_rad;
  values[15] = orbit.i0_rad;
  return NavigationMessage(orbit.satellite, values);
}

std::string NavigationMessage(const GlonassEphemeris& orbit) {
  std::vector<double> values(15);
  values[0] = orbit.clock_bias_s;
  for (size_t axis = 0; axis < 3; ++axis) {
    values[3 + 4 * axis] = orbit.position_m[axis] / 1e3;
    values[4 + 4 * axis] = orbit.velocity_mps[axis] / 1e3;
  }
  values[10] = orbit.channel;
  return NavigationMessage(orbit.satellite, values);
}

double PhaseM(const Signal& signal, const std::vector<Ephemeris>& ephemerides) {
  int channel = 0;
  for (const Ephemeris& ephemeris : ephemerides) {
    const auto* glonass = std::get_if<GlonassEphemeris>(&ephemeris);
    if (glonass != nullptr && glonass->satellite == signal.satellite) channel = glonass->channel;
  }
  const double wavelength_m =
      kLightSpeedMps / CarrierFrequencyHz(signal.satellite.system, signal.code.band, channel);
  // The field reaches only so far from the code. The simulated ambiguities are multiples of this.
  const double step_m = 1013 * wavelength_m;
  return signal.pseudorange_m +
         std::remainder(signal.phase_cycles * wavelength_m - signal.pseudorange_m, step_m);
}

}  // namespace

std::string HeaderLine(const std::string& content, const std::string& label) {
  return fmt::format("{:60}{}\n", content, label);
}

std::string Version2File() {
  return HeaderLine("     2.11           OBSERVATION DATA    M", "RINEX VERSION / TYPE") +
         HeaderLine("  6378137.0000        0.0000        0.0000", "APPROX POSITION XYZ") +
         HeaderLine("        1.5000        0.2000        0.1000", "ANTENNA: DELTA H/E/N") +
         HeaderLine("     6    L1    C1    L2    P2    P1    S1", "# / TYPES OF OBSERV") +
         HeaderLine("", "END OF HEADER") +
         " 99 12 31 23 59 30.0000000  0  2  5R 7\n"
         " 110000000.12517  21000000.250    85000000.500 5  21000001.750\n"
         "        44.000\n"
         " 120000000.000                                                    22000000.500\n"
         "\n"
         "                            4  1\n" +
         HeaderLine("     1    C1", "# / TYPES OF OBSERV") +
         " 00  1  1  0  0  0.0000000  1  1G05\n"
         "  21000009.000\n";
}

std::string BeidouHeader() {
  return HeaderLine("     3.02           OBSERVATION DATA    C", "RINEX VERSION / TYPE") +
         HeaderLine("C    2 C1I L1I", "SYS / # / OBS TYPES") +
         HeaderLine("C   10   1 C1I", "SYS / SCALE FACTOR") + HeaderLine("", "END OF HEADER");
}

std::string CompactFile() {
  return HeaderLine("3.0                 COMPACT RINEX FORMAT", "CRINEX VERS   / TYPE") +
         BeidouHeader() +
         "> 2024 03 06 10 00  0.0000000  0  1      C06\n\n3&380000000000 3&-5500   2\n"
         "                    1\n\n10000 1000   &\n"
         "                    2\n\n2000 -1\n";
}

std::string RinexObservationFile(const std::vector<Epoch>& epochs) {
  std::string text =
      HeaderLine("     3.04           OBSERVATION DATA    M", "RINEX VERSION / TYPE");
  for (const char* types :
       {"G    8 C1C L1C D1C S1C C2L L2L D2L S2L", "R    8 C1C L1C D1C S1C C2C L2C D2C S2C",
        "E    8 C1C L1C D1C S1C C7Q L7Q D7Q S7Q"}) {
    text += HeaderLine(types, "SYS / # / OBS TYPES");
  }
  text += HeaderLine("", "END OF HEADER");
  for (const Epoch& epoch : epochs) {
    text += fmt::format("> 2024 03 06 10 00{:11.7f}  0{:3}", SecondsIn(epoch.time),
                        epoch.signals.size() / 2);
    for (const Signal& signal : epoch.signals) {
      if (signal.code.band == '1') text += '\n' + NameOf(signal.satellite);
      text += fmt::format("{:14.3f}  {:14.3f}  {:14.3f}  {:14.3f}  ", signal.pseudorange_m,
                          signal.phase_cycles, signal.doppler_hz, signal.cn0_dbhz);
    }
    text += '\n';
  }
  return text;
}

std::string RinexNavigationFile(const std::vector<Ephemeris>& ephemerides) {
  std::string text =
      HeaderLine("     3.04           N: GNSS NAV DATA    M", "RINEX VERSION / TYPE") +
      HeaderLine("", "END OF HEADER");
  for (const Ephemeris& ephemeris : ephemerides) {
    text += std::visit([](const auto& orbit) { return NavigationMessage(orbit); }, ephemeris);
  }
  return text;
}

std::string RtcmFrame(const BitWriter& message) {
  const std::string frame =
      BitWriter().Put(8, 0xD3).Put(16, message.bytes().size()).bytes() + message.bytes();
  return frame + BitWriter().Put(24, Crc24q(frame)).bytes();
}

std::string Rtcm1005(const std::array<double, 3>& ecef_m) {
  BitWriter message;
  message.Put(12, 1005).Put(20, 0);
  for (const double coordinate_m : ecef_m)
    message.Put(2, 0).Put(38, std::llround(1e4 * coordinate_m));
  return RtcmFrame(message);
}

std::string RtcmMsm4(const Epoch& epoch, const std::vector<Ephemeris>& ephemerides,
                     int lock_indicator) {
  constexpr double kMillisecondM = kLightSpeedMps / 1e3;
  constexpr std::array<int, 3> kSecondSignal = {16, 8, 15};  // 2L, 2C and 7Q.
  std::string frames;
  for (const int system : {0, 1, 2}) {
    std::vector<Signal> signals;
    uint64_t satellites = 0;
    for (const Signal& signal : epoch.signals) {
      if (static_cast<int>(signal.satellite.system) != system) continue;
      signals.push_back(signal);
      satellites |= uint64_t{1} << (64 - signal.satellite.number);
    }
    BitWriter message;
    message.Put(12, 1074 + 10 * system).Put(12, 0);
    const Duration since_epoch = epoch.time.time_since_epoch();
    const Duration moscow = (since_epoch + kMoscowOffset - LeapSeconds(epoch.time)) % kWeek;
    const std::chrono::milliseconds tick(1);
    message.Put(
        30, system == 1 ? moscow / kDay << 27 | moscow % kDay / tick : since_epoch % kWeek / tick);
    message.Put(1, system < 2 ? 1 : 0).Put(18, 0).Put(64, satellites);
    message.Put(32, 1U << (32 - 2) | 1U << (32 - kSecondSignal[system]));
    message.Put(static_cast<int>(signals.size()), ~uint64_t{0});

    const auto rough = [&](size_t cell) {
      return std::llround(1024 * signals[cell / 2 * 2].pseudorange_m / kMillisecondM);
    };
    const auto fine = [&](size_t cell, double range_m, int exponent) {
      return std::llround(std::ldexp(range_m / kMillisecondM - rough(cell) / 1024.0, exponent));
    };
    const auto put_all = [&](size_t stride, int bits, const auto& value) {
      for (size_t cell = 0; cell < signals.size(); cell += stride) message.Put(bits, value(cell));
    };
    put_all(2, 8, [&](size_t cell) { return rough(cell) / 1024; });
    put_all(2, 10, rough);
    put_all(1, 15, [&](size_t cell) { return fine(cell, signals[cell].pseudorange_m, 24); });
    put_all(1, 22, [&](size_t cell) { return fine(cell, PhaseM(signals[cell], ephemerides), 29); });
    put_all(1, 4, [&](size_t) { return lock_indicator; });
    put_all(1, 1, [](size_t) { return 0; });
    put_all(1, 6, [&](size_t cell) { return std::lround(signals[cell].cn0_dbhz); });
    frames += RtcmFrame(message);
  }
  return frames;
}

std::string UbxFrame(uint8_t id, const std::string& payload) {
  std::string body = {'\x02', static_cast<char>(id)};
  AppendBytes(body, static_cast<uint16_t>(payload.size()));
  body += payload;
  size_t sum = 0;
  size_t weighted = 0;
  for (size_t index = 0; index < body.size(); ++index) {
    sum += static_cast<uint8_t>(body[index]);
    weighted += (body.size() - index) * static_cast<uint8_t>(body[index]);
  }
  return "\xB5\x62" + body + static_cast<char>(sum) + static_cast<char>(weighted);
}

std::string UbxRawx(const Epoch& epoch, uint16_t lock_ms) {
  const std::map<System, std::pair<char, char>> ids = {
      {System::kGps, {0, 3}}, {System::kGlonass, {6, 2}}, {System::kGalileo, {2, 6}}};
  std::string payload;
  AppendBytes(payload, SecondsOfWeek(epoch.time));
  AppendBytes(payload, static_cast<uint16_t>(WeekOf(epoch.time)));
  payload += {18, static_cast<char>(epoch.signals.size()), 1, 1, 0, 0};
  for (const Signal& signal : epoch.signals) {
    const auto [system, second_signal] = ids.at(signal.satellite.system);
    AppendBytes(payload, signal.pseudorange_m);
    AppendBytes(payload, signal.phase_cycles);
    AppendBytes(payload, signal.doppler_hz);
    payload += {system, static_cast<char>(signal.satellite.number),
                signal.code.band == '1' ? '\0' : second_signal, 0};
    AppendBytes(payload, lock_ms);
    payload += {static_cast<char>(signal.cn0_dbhz), 1, 1, 1, signal.half_cycle ? '\3' : '\7', 0};
  }
  return UbxFrame(0x15, payload);
}

}  // namespace wayfix::gnss::encode
