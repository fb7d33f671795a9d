#include "core/formats/gnss/rtcm3_observations.h"

#include <array>
#include <cmath>
#include <string_view>

namespace wayfix::gnss {
namespace {

using Cell = Rtcm3Observations::Cell;
using std::chrono::milliseconds;

constexpr double kLightMillisecondM = kLightSpeedMps / 1000;

/// A signed field whose lowest value means "absent".
std::optional<double> ReadOptional(BitReader& bits, int width, double unit) {
  const int32_t value = bits.Signed(width);
  if (value == -(1 << (width - 1))) return std::nullopt;
  return value * unit;
}

/// DF013: the steps double in length after every 24.
int64_t LegacyLockMs(uint32_t indicator) {
  const int64_t doublings = indicator / 24;
  return 1000 * (24 * ((1 << doublings) - 1) + ((indicator % 24) << doublings));
}

void ReadLegacyPhase(BitReader& bits, double l1_range_m, Cell& cell) {
  if (const auto offset_m = ReadOptional(bits, 20, 0.0005)) {
    cell.signal.phase_m = l1_range_m + *offset_m;
  }
  cell.lock_ms = LegacyLockMs(bits.Unsigned(7));
}

void ReadLegacySatellite(System system, bool has_l2, BitReader& bits, std::vector<Cell>& cells) {
  constexpr int kLastGpsNumber = 32;  // SBAS follows.
  const bool glonass = system == System::kGlonass;
  Cell l1;
  l1.signal.satellite = {system, static_cast<int>(bits.Unsigned(6))};
  l1.signal.code = {'1', bits.Flag() ? 'P' : 'C'};
  if (glonass) l1.channel = static_cast<int>(bits.Unsigned(5)) - 7;
  Cell l2 = l1;
  double range_m = 0.02 * bits.Unsigned(glonass ? 25 : 24);
  // The whole milliseconds come after the phase, which counts from the whole range.
  BitReader phase_bits = bits;
  bits.Skip(20 + 7);
  range_m += kLightMillisecondM * (glonass ? 2 * bits.Unsigned(7) : bits.Unsigned(8));
  ReadLegacyPhase(phase_bits, range_m, l1);
  l1.signal.pseudorange_m = range_m;
  l1.signal.cn0_dbhz = static_cast<float>(bits.Unsigned(8, -2));
  if (has_l2) {
    l2.signal.code = {'2', (glonass ? "CPPP" : "XPDW")[bits.Unsigned(2)]};
    if (const auto offset_m = ReadOptional(bits, 14, 0.02)) {
      l2.signal.pseudorange_m = range_m + *offset_m;
    }
    ReadLegacyPhase(bits, range_m, l2);
    l2.signal.cn0_dbhz = static_cast<float>(bits.Unsigned(8, -2));
  }
  if (!glonass && l1.signal.satellite.number > kLastGpsNumber) return;
  cells.push_back(l1);
  cells.push_back(l2);
}

Rtcm3Observations ReadLegacy(int type, BitReader& bits, GpsTime near) {
  const bool glonass = type >= 1009;
  Rtcm3Observations message{.system = glonass ? System::kGlonass : System::kGps, .legacy = true};
  bits.Skip(12);  // The station.
  message.time = glonass ? FromGlonassTimeOfDay(near, milliseconds(bits.Unsigned(27)))
                         : Nearest(near, milliseconds(bits.Unsigned(30)), kWeek);
  message.continued = bits.Flag();
  const uint32_t satellites = bits.Unsigned(5);
  bits.Skip(1 + 3);  // Smoothing.
  for (uint32_t index = 0; index < satellites && type % 2 == 0; ++index) {
    ReadLegacySatellite(*message.system, type % 4 == 0, bits, message.cells);
  }
  return message;
}

/// The RINEX codes of MSM's 32 signal numbers, by System.
constexpr std::array<std::string_view, kSystemCount> kMsmSignals = {
    "..1C1P1W......2C2P2W........2S2L2X........5I5Q5X..........1S1L1X",
    "..1C1P........2C2P..............................................",
    "..1C1A1B1X1Z..6C6A6B6X6Z..7I7Q7X..8I8Q8X..5I5Q5X................",
    "..2I2Q2X......6I6Q6X......7I7Q7X..........5D5P5X7D........1D1P1X",
    "..1C............6S6L6X......2S2L2X........5I5Q5X..........1S1L1X"};

/// The systems of messages 107x to 113x. SBAS and NavIC are not read.
constexpr std::array<std::optional<System>, 7> kMsmSystems = {
    System::kGps,  System::kGlonass, System::kGalileo, std::nullopt,
    System::kQzss, System::kBeidou,  std::nullopt};

GpsTime ReadMsmTime(std::optional<System> system, BitReader& bits, GpsTime near) {
  constexpr int kUnknownDay = 7;
  if (system != System::kGlonass) {
    const Duration lag = system == System::kBeidou ? kBeidouLag : Duration(0);
    return Nearest(near, milliseconds(bits.Unsigned(30)) + lag, kWeek);
  }
  const auto day = static_cast<int>(bits.Unsigned(3));
  const Duration of_day = milliseconds(bits.Unsigned(27));
  if (day != kUnknownDay) near = Nearest(near, day * kDay + of_day - kMoscowOffset, kWeek);
  return FromGlonassTimeOfDay(near, of_day);
}

/// The places of a mask's set bits.
std::vector<int> ReadMask(BitReader& bits, int width) {
  std::vector<int> places;
  for (int place = 0; place < width; ++place) {
    if (bits.Flag()) places.push_back(place);
  }
  return places;
}

/// DF402 and DF407.
int64_t MsmLockMs(uint32_t indicator, bool fine) {
  if (!fine) return indicator == 0 ? 0 : int64_t{16} << indicator;
  if (indicator < 64) return indicator;
  const uint32_t doublings = indicator / 32 - 1;
  return int64_t{indicator - 32 * doublings} << doublings;
}

struct RoughRange {
  std::optional<double> range_m;
  std::optional<double> rate_mps;
  std::optional<int> channel;
};

/// Each field comes for all satellites before the next field does.
std::vector<RoughRange> ReadRoughRanges(size_t count, bool has_rates, BitReader& bits) {
  constexpr uint32_t kNoRange = 255;
  constexpr int kLastChannelCode = 13;
  std::vector<RoughRange> ranges(count);
  for (RoughRange& rough : ranges) {
    const uint32_t whole_ms = bits.Unsigned(8);
    if (whole_ms != kNoRange) rough.range_m = whole_ms * kLightMillisecondM;
  }
  for (size_t index = 0; has_rates && index < count; ++index) {
    const auto code = static_cast<int>(bits.Unsigned(4));
    if (code <= kLastChannelCode) ranges[index].channel = code - 7;
  }
  for (RoughRange& rough : ranges) {
    const double fraction_ms = bits.Unsigned(10, -10);
    if (rough.range_m) *rough.range_m += fraction_ms * kLightMillisecondM;
  }
  for (size_t index = 0; has_rates && index < count; ++index) {
    ranges[index].rate_mps = ReadOptional(bits, 14, 1);
  }
  return ranges;
}

double SumOrAbsent(std::optional<double> rough, std::optional<double> fine) {
  return rough && fine ? *rough + *fine : 0;
}

/// `level` is 4 to 7.
std::vector<Cell> ReadMsmCells(System system, int level, BitReader& bits) {
  constexpr size_t kMaxCells = 64;
  const bool fine = level >= 6;
  const bool has_rates = level % 2 == 1;
  const std::vector<int> satellites = ReadMask(bits, 64);
  const std::vector<int> signals = ReadMask(bits, 32);
  if (satellites.size() * signals.size() > kMaxCells) return {};
  const std::vector<int> places =
      ReadMask(bits, static_cast<int>(satellites.size() * signals.size()));
  const std::vector<RoughRange> ranges = ReadRoughRanges(satellites.size(), has_rates, bits);

  // Each field comes for all cells before the next does, so each gets a reader of its own.
  const auto column = [&](int width) {
    const BitReader start = bits;
    bits.Skip(places.size() * width);
    return start;
  };
  const int code_width = fine ? 20 : 15;
  const int phase_width = fine ? 24 : 22;
  const int lock_width = fine ? 10 : 4;
  const int strength_width = fine ? 10 : 6;
  BitReader codes = column(code_width);
  BitReader phases = column(phase_width);
  BitReader locks = column(lock_width);
  BitReader halves = column(1);
  BitReader strengths = column(strength_width);
  BitReader rates = column(has_rates ? 15 : 0);

  std::vector<Cell> cells;
  for (const int place : places) {
    const RoughRange& rough = ranges[place / signals.size()];
    const std::string_view code =
        kMsmSignals[static_cast<size_t>(system)].substr(2 * signals[place % signals.size()], 2);
    Cell& cell = cells.emplace_back();
    cell.signal.satellite = {system, satellites[place / signals.size()] + 1};
    cell.signal.code = {code[0], code[1]};
    cell.signal.pseudorange_m = SumOrAbsent(
        rough.range_m,
        ReadOptional(codes, code_width, std::ldexp(kLightMillisecondM, fine ? -29 : -24)));
    cell.signal.phase_m = SumOrAbsent(
        rough.range_m,
        ReadOptional(phases, phase_width, std::ldexp(kLightMillisecondM, fine ? -31 : -29)));
    cell.lock_ms = MsmLockMs(locks.Unsigned(lock_width), fine);
    cell.signal.half_cycle = halves.Flag();
    cell.signal.cn0_dbhz = static_cast<float>(strengths.Unsigned(strength_width, fine ? -4 : 0));
    if (has_rates) cell.range_rate_mps = SumOrAbsent(rough.rate_mps, ReadOptional(rates, 15, 1e-4));
    if (system == System::kGlonass) cell.channel = rough.channel;
  }
  return cells;
}

Rtcm3Observations ReadMsm(int type, BitReader& bits, GpsTime near) {
  Rtcm3Observations message{.system = kMsmSystems[(type - 1070) / 10]};
  bits.Skip(12);  // The station.
  message.time = ReadMsmTime(message.system, bits, near);
  message.continued = bits.Flag();
  bits.Skip(3 + 7 + 2 + 2 + 1 + 3);  // Issue of data, reserved, the clock's kind, smoothing.
  if (message.system && type % 10 >= 4) {
    message.cells = ReadMsmCells(*message.system, type % 10, bits);
  }
  return message;
}

}  // namespace

std::optional<Rtcm3Observations> ReadRtcm3Observations(int type, BitReader& bits, GpsTime near) {
  const bool legacy = (type >= 1001 && type <= 1004) || (type >= 1009 && type <= 1012);
  const bool msm = type >= 1071 && type <= 1137 && type % 10 >= 1 && type % 10 <= 7;
  if (!legacy && !msm) return std::nullopt;
  Rtcm3Observations message = legacy ? ReadLegacy(type, bits, near) : ReadMsm(type, bits, near);
  if (bits.overran() || !IsPlausible(message.time)) return std::nullopt;
  std::erase_if(message.cells, [](const Cell& cell) {
    return cell.signal.code.band == '.' || !IsUsable(cell.signal);
  });
  return message;
}

}  // namespace wayfix::gnss
