// The stream decoders against RTKLIB's converter, on files from real receivers.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "core/gnss/navigation.h"
#include "core/gnss/orbit.h"
#include "test/core/formats/gnss/encoders.h"
#include "test/core/formats/gnss/outside_program.h"
#include "test/core/formats/gnss/records.h"
#include "test/core/gnss/seeded.h"
#include "test/support/files.h"

namespace wayfix::gnss {
namespace {

struct Stream {
  std::string name;
  std::string path;
  std::array<int, 3> date;
  /// At least this many must be compared.
  int signals;
  int ephemerides;
};

void PrintTo(const Stream& stream, std::ostream* out) { *out << stream.path; }

/// Names the first quantity that differs by more than RINEX's rounding.
std::string FirstDifference(const Signal& ours, const Signal& theirs) {
  const auto differs = [](double first, double second, double tolerance) {
    return first != 0 && second != 0 && std::abs(first - second) > tolerance;
  };
  if (differs(ours.pseudorange_m, theirs.pseudorange_m, 0.0011)) return "pseudorange";
  if (differs(ours.doppler_hz, theirs.doppler_hz, 0.002)) return "Doppler";
  if (differs(ours.cn0_dbhz, theirs.cn0_dbhz, 0.26)) return "strength";
  if (theirs.phase_cycles == 0) return "";
  if (ours.phase_cycles == 0 && ours.phase_m == 0) return "phase is missing";
  if (differs(ours.phase_cycles, theirs.phase_cycles, 0.0011)) return "phase";
  return ours.half_cycle == theirs.half_cycle ? "" : "half-cycle flag";
}

/// Returns how many it compared.
int CompareSignals(const std::vector<Epoch>& ours, const std::vector<Epoch>& theirs) {
  using Key = std::tuple<int64_t, Satellite, SignalCode>;
  const auto key = [](const Epoch& epoch, const Signal& signal) {
    return Key{std::llround(1e3 * ToSeconds(epoch.time.time_since_epoch())), signal.satellite,
               signal.code};
  };
  std::map<Key, Signal> decoded;
  for (const Epoch& epoch : ours) {
    for (const Signal& signal : epoch.signals) decoded[key(epoch, signal)] = signal;
  }
  int compared = 0;
  std::map<std::string, int> differences;
  for (const Epoch& epoch : theirs) {
    for (const Signal& signal : epoch.signals) {
      const auto found = decoded.find(key(epoch, signal));
      const std::string difference =
          found == decoded.end() ? "missing" : FirstDifference(found->second, signal);
      if (!difference.empty()) ++differences[NameOf(signal.satellite) + " " + difference];
      ++compared;
    }
  }
  for (const auto& [what, count] : differences) ADD_FAILURE() << what << ": " << count;
  return compared;
}

/// Every element shows in the position or the clock some minutes on.
bool SameOrbit(const Ephemeris& ours, const Ephemeris& theirs) {
  if (SatelliteOf(ours) != SatelliteOf(theirs) || ToeOf(ours) != ToeOf(theirs)) return false;
  const GpsTime later = ToeOf(ours) + std::chrono::minutes(15);
  const SatelliteState first = StateAt(ours, later);
  const SatelliteState second = StateAt(theirs, later);
  return (first.position_ecef_m - second.position_ecef_m).norm() < 0.002 &&
         std::abs(first.clock_bias_s - second.clock_bias_s) < 1e-13 &&
         IsHealthy(ours) == IsHealthy(theirs);
}

void ExpectSameAsConvbin(const std::filesystem::path& path, const Stream& stream) {
  const test::ScratchFolder folder;
  const auto [year, month, day] = stream.date;
  recorded::RunProgram({"convbin", "-r", path.extension() == ".ubx" ? "ubx" : "rtcm3", "-tr",
                        fmt::format("{}/{}/{}", year, month, day), "12:00:00", "-v", "3.04", "-f",
                        "5", "-od", "-os", "-o", folder / "obs", "-n", folder / "nav", path});
  const auto converted = [&](const char* name) {
    return exists(folder / name) ? ReadRecords(folder / name) : std::vector<Record>();
  };
  const GpsTime noon = FromCalendar(year, month, day, 12, 0, 0).value();
  const std::vector<Record> ours = ReadRecords(path, noon);
  EXPECT_GE(CompareSignals(Only<Epoch>(ours), Only<Epoch>(converted("obs"))), stream.signals);

  const std::vector<Ephemeris> orbits = Only<Ephemeris>(ours);
  const std::vector<Ephemeris> expected = Only<Ephemeris>(converted("nav"));
  EXPECT_GE(std::ssize(expected), stream.ephemerides);
  for (Ephemeris theirs : expected) {
    // Where a sender stamps last week's ephemeris with the new week, convbin dates it a week ahead.
    auto* kepler = std::get_if<KeplerEphemeris>(&theirs);
    if (kepler != nullptr && kepler->toe > noon + kWeek / 2) {
      kepler->toe -= kWeek;
      kepler->toc -= kWeek;
    }
    EXPECT_TRUE(
        std::ranges::any_of(orbits, [&](const auto& one) { return SameOrbit(one, theirs); }))
        << NameOf(SatelliteOf(theirs)) << " at " << SecondsOfWeek(ToeOf(theirs));
  }
}

class AgainstConvbin : public testing::TestWithParam<Stream> {};

TEST_P(AgainstConvbin, DecodesTheSame) {
  const std::filesystem::path path = test::Recording("formats/" + GetParam().path);
  WAYFIX_NEED_RECORDING(path);
  ExpectSameAsConvbin(path, GetParam());
}

// The first four hold nothing that tells their week, so any date serves.
INSTANTIATE_TEST_SUITE_P(
    Recorded, AgainstConvbin,
    testing::Values(Stream{"Javad", "rtcm3/javad.rtcm", {2018, 6, 6}, 2900, 0},
                    Stream{"Mixed", "rtcm3/mixed-msm-legacy.rtcm", {2018, 6, 6}, 2700, 0},
                    Stream{"Msm7", "rtcm3/msm7.rtcm", {2018, 6, 6}, 4700, 0},
                    Stream{"Trimble", "rtcm3/trimble.rtcm", {2018, 6, 6}, 7100, 0},
                    Stream{"Septentrio", "rtcm3/sept.rtcm", {2018, 1, 2}, 7700, 4},
                    Stream{"Ephemerides", "rtcm3/eph.rtcm", {2018, 8, 3}, 0, 100},
                    Stream{"NewWeek", "rtcm3/week-rollover-STR24.rtcm3", {2018, 7, 7}, 157000, 100},
                    Stream{"Gmsd", "rtklib/GMSD7_20121014.rtcm3", {2012, 10, 14}, 6100, 31},
                    Stream{"Legacy", "rtklib/testglo.rtcm3", {2009, 12, 18}, 5500, 21},
                    Stream{"OldUblox", "rtklib/ubx_20080526.ubx", {2008, 5, 26}, 2100, 18},
                    Stream{"F9", "ubx/COM18_240925.ubx", {2024, 9, 25}, 10200, 25},
                    Stream{"Glonass", "ubx/rxm_sfrbx_glo.ubx", {2020, 1, 1}, 1000, 3}),
    [](const auto& entry) { return entry.param.name; });

// No recording has a geostationary BeiDou satellite. So the pages are random but for what makes an
// orbit plausible: any field that is read from the wrong place then differs.
TEST(AgainstConvbinOnMadeUpPages, DecodesBeidousD2) {
  struct Field {
    int page;
    int first_bit;  // After the page's number.
    int bits;
    uint32_t value;
  };
  constexpr uint32_t kToe = 295200 / 8;
  const std::vector<Field> fields = {{1, 0, 1, 0},      {1, 10, 13, 2304 - kFirstBeidouWeek},
                                     {1, 23, 17, kToe}, {5, 54, 4, 0},
                                     {6, 22, 13, 6493}, {7, 26, 17, kToe}};
  std::mt19937 random = Seeded(1);
  std::string bytes;
  for (int page = 1; page <= 10; ++page) {
    BitWriter data;
    data.Put(11, 0b11100010010).Put(4, 0).Put(3, 1).Put(20, 295200 + 3 * (page - 1)).Put(4, page);
    for (int bit = 0; bit < 182; ++bit) {
      uint32_t value = random();
      for (const Field& field : fields) {
        const int from_end = field.first_bit + field.bits - 1 - bit;
        if (field.page == page && bit >= field.first_bit && from_end >= 0)
          value = field.value >> from_end;
      }
      data.Put(1, value);
    }
    std::string payload = {3, 2, 1, 0, 10, 0, 2, 0};
    BitReader bits(data.bytes());
    AppendBytes(payload, bits.Unsigned(26) << 4);
    for (int word = 1; word < 10; ++word) AppendBytes(payload, bits.Unsigned(22) << 8);
    bytes += encode::UbxFrame(0x13, payload);
  }
  const test::ScratchFolder folder;
  WriteFile(folder / "d2.ubx", bytes);
  ExpectSameAsConvbin(folder / "d2.ubx", {.date = {2024, 3, 6}, .signals = 0, .ephemerides = 1});
}

}  // namespace
}  // namespace wayfix::gnss
