#include "core/formats/gnss/rinex.h"

#include <gmock/gmock.h>
#include <zlib.h>

#include <random>

#include "core/base/file.h"
#include "core/base/quantile.h"
#include "core/gnss/gaussian.h"
#include "core/gnss/navigation.h"
#include "core/gnss/orbit.h"
#include "test/core/formats/gnss/encoders.h"
#include "test/core/formats/gnss/records.h"
#include "test/core/gnss/seeded.h"
#include "test/core/gnss/simulated_sky.h"
#include "test/support/errors.h"
#include "test/support/files.h"

namespace wayfix::gnss {
namespace {

using encode::BeidouHeader;
using encode::CompactFile;
using encode::HeaderLine;
using encode::Version2File;
using testing::HasSubstr;

std::vector<Record> ParseRinex(const std::string& text, size_t piece = 1 << 20) {
  return DecodeInPieces(RinexDecoder(), text, piece);
}

TEST(Rinex, ReadsVersion2WithItsWrappedLinesAndEvents) {
  const std::vector<Record> records = ParseRinex(Version2File());
  EXPECT_THAT(Only<StationPosition>(records).at(0).ecef_m,
              testing::Pointwise(testing::DoubleNear(1e-6), {6378138.5, 0.2, 0.1}));
  const Satellite gps{System::kGps, 5};
  const std::vector<Epoch> expected = {
      {*FromCalendar(1999, 12, 31, 23, 59, 30),
       {{gps, {'1', 'C'}, 21000000.25, 110000000.125, 0, 0, 44, true},
        {gps, {'2', 'W'}, 21000001.75, 85000000.5},
        {{System::kGlonass, 7}, {'1', 'P'}, 22000000.5, 120000000}}},
      {*FromCalendar(2000, 1, 1, 0, 0, 0), {{gps, {'1', 'C'}, 21000009, 0, 0, 0, 0, true}}}};
  EXPECT_TRUE(Only<Epoch>(records) == expected);
}

TEST(Rinex, ReadsCompactBeidouWithItsOwnTimeBandAndScale) {
  const std::vector<Epoch> epochs = Only<Epoch>(ParseRinex(CompactFile()));
  ASSERT_EQ(epochs.size(), 3U);
  EXPECT_EQ(epochs[2].time, simulated::kStart + std::chrono::seconds(16));
  EXPECT_TRUE(epochs[0].signals.at(0).half_cycle);
  const Signal& last = epochs[2].signals.at(0);
  EXPECT_EQ(last.code.band, '2');
  EXPECT_DOUBLE_EQ(last.pseudorange_m, 38000002.2);
  EXPECT_DOUBLE_EQ(last.phase_cycles, -3.501);
  EXPECT_FALSE(last.half_cycle);
}

TEST(Rinex, FollowsAnAntennaThatAnEventMoves) {
  const std::vector<StationPosition> positions = Only<StationPosition>(
      ParseRinex(Version2File() + "                            4  1\n" +
                 HeaderLine("        2.0000        0.2000        0.1000", "ANTENNA: DELTA H/E/N")));
  ASSERT_EQ(positions.size(), 2U);
  EXPECT_NEAR(positions[1].ecef_m[0], 6378139, 1e-6);
}

TEST(Rinex, PassesOverCompactCycleSlipRecords) {
  const std::string slips =
      "> 2024 03 06 10 00  2.0000000  6  1\nC06                         1.000\n";
  EXPECT_EQ(Only<Epoch>(ParseRinex(CompactFile() + slips)).size(), 3U);
}

TEST(Rinex, ReadsBackTheOrbitsOfEachSystem) {
  const std::vector<Ephemeris> written = simulated::Constellations();
  std::string text = encode::RinexNavigationFile(written);
  std::replace(text.begin() + text.find("G01"), text.begin() + text.find("E01 2024"), 'E', 'D');
  const std::vector<Ephemeris> read = Only<Ephemeris>(ParseRinex(text + text));
  ASSERT_EQ(read.size(), 2 * written.size());
  for (size_t index = 0; index < written.size(); ++index) {
    const GpsTime later = simulated::kStart + std::chrono::minutes(10);
    const Eigen::Vector3d error_m = StateAt(read[index], later).position_ecef_m -
                                    StateAt(written[index], later).position_ecef_m;
    EXPECT_LT(error_m.norm(), 0.001) << NameOf(SatelliteOf(written[index]));
  }
}

TEST(Rinex, NamesTheLineAndTheCause) {
  const auto error_of = [](const std::string& text) {
    return test::ErrorOf([&] { ParseRinex(text); });
  };
  const std::string start = BeidouHeader() + "> 2024 03 06 10 00  0.0000000  0  2\n";
  const std::string satellite = "C06 380000000.000\n";
  EXPECT_EQ(error_of(start + satellite + satellite), "no error");
  EXPECT_THAT(error_of(start + satellite), HasSubstr("cut short after line 6"));
  EXPECT_THAT(error_of(start + satellite + "C07 3800000"), HasSubstr("line 7: it is cut short"));
  EXPECT_THAT(error_of(start + "C06 380000000,000\n"), HasSubstr("line 6: '380000000,000' in"));
  EXPECT_THAT(error_of(start + satellite + "> 2024"), HasSubstr("the epoch lacks 1 of its 2"));
  EXPECT_THAT(error_of(BeidouHeader() + "> 2024 13 06 10 00  0.0000000  0  2\n"),
              HasSubstr("is not a date"));
  EXPECT_THAT(error_of(BeidouHeader().substr(0, 170)), HasSubstr("no END OF HEADER"));
  const std::string orbits = encode::RinexNavigationFile(simulated::Constellations());
  EXPECT_THAT(error_of(orbits.substr(0, orbits.size() - 81)), HasSubstr("cut short"));
}

TEST(Rinex, ChangedBytesGiveAnErrorOrUsableRecords) {
  const std::vector<Ephemeris> all = simulated::Constellations();
  const std::array texts = {Version2File(), CompactFile(),
                            encode::RinexNavigationFile({all[0], all[2]})};
  std::mt19937 random = Seeded(1);
  int refused = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = texts[trial % texts.size()];
    for (int change = 0; change <= trial % 4; ++change) {
      constexpr std::string_view kLetters = " 0123469&>-.EGR\n\xFF";
      text.replace(random() % text.size(), random() % 3, random() % 3,
                   kLetters[random() % kLetters.size()]);
    }
    try {
      const std::vector<Record> records = ParseRinex(text, 1 + trial % 90);
      for (const Epoch& epoch : Only<Epoch>(records)) {
        EXPECT_TRUE(std::ranges::all_of(epoch.signals, IsUsable));
      }
      for (const Ephemeris& orbit : Only<Ephemeris>(records)) EXPECT_TRUE(IsPlausible(orbit));
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 500);
  EXPECT_LT(refused, 2800);
}

TEST(GnssFile, ReadsTheSameInAnyEncodingLineEndOrGzip) {
  const test::ScratchFolder folder;
  // Long enough for several blocks, so that line ends fall on their borders.
  const std::string body = "> 2024 03 06 10 00  0.0000000  0  1\nC06 380000000.000\n";
  std::string text = BeidouHeader();
  for (int count = 0; count < 6000; ++count) text += body;
  const std::vector<Record> expected = ParseRinex(text);
  std::string windows;
  for (const char letter : text) windows += letter == '\n' ? "\r\n" : std::string(1, letter);
  std::string wide = "\xFF\xFE";
  for (const char letter : windows) wide += {letter, '\0'};
  const size_t border = 1 << 18;
  std::string split = windows;
  split.insert(split.find('\r'), border - 1 - split.rfind("1\r", border - 2) - 1, ' ');
  ASSERT_EQ(split.substr(border - 1, 2), "\r\n");
  for (const std::string& bytes : {"\xEF\xBB\xBF" + windows, wide, split}) {
    WriteFile(folder / "file", bytes);
    EXPECT_TRUE(ReadRecords(folder / "file") == expected);
  }

  gzFile packed = gzopen((folder / "file").c_str(), "wb");
  gzputs(packed, text.c_str());
  gzclose(packed);
  EXPECT_TRUE(ReadRecords(folder / "file") == expected);
  resize_file(folder / "file", file_size(folder / "file") - 20);
  EXPECT_THAT(test::ErrorOf([&] { ReadRecords(folder / "file"); }),
              HasSubstr("file: it is cut short"));
}

TEST(RealRinex, HatanakaFilesEqualTheirPlainTwins) {
  const std::filesystem::path folder = test::Recording("formats/rinex");
  WAYFIX_NEED_RECORDING(folder);
  const std::string acor = "ACOR00ESP_R_20213550000_01D_30S_MO";
  EXPECT_TRUE(ReadRecords(folder / (acor + ".crx")) == ReadRecords(folder / (acor + ".rnx")));
  EXPECT_TRUE(ReadRecords(folder / "delf0010.21d") == ReadRecords(folder / "delf0010.21o"));
}

// The counts are those of the files' own lines that start an epoch or a message.
TEST(RealRinex, EveryVersionYieldsAllItsRecords) {
  const std::filesystem::path folder = test::Recording("formats/rinex");
  WAYFIX_NEED_RECORDING(folder);
  const std::vector<std::pair<std::string, size_t>> files = {
      {"AJAC3550.21O", 2},
      {"AMEL00NLD_R_20210010000_01D_MN.rnx", 6},
      {"DUTH0630.22O", 3},
      {"GEOP092I.24o.gz", 599},
      {"KMS300DNK_R_20221591000_01H_30S_MO.crx", 19},
      {"KMS300DNK_R_20221591000_01H_MN.rnx.gz", 199},
      {"KOSG0010.95O", 3},
      {"amel0010.21g", 6},
      {"cbw10010.21n.gz", 187},
      {"delf0010.21o", 105},
      {"zegv0010.21o", 19}};
  for (const auto& [name, count] : files) {
    const std::vector<Record> records = ReadRecords(folder / name);
    EXPECT_EQ(Only<Epoch>(records).size() + Only<Ephemeris>(records).size(), count) << name;
  }
}

// Each ephemeris is a fit of its own, so a wrong equation makes neighbours disagree by far more.
TEST(RealRinex, SuccessiveOrbitsMeetHalfWay) {
  const std::filesystem::path path =
      test::Recording("gnss/wettzell/ESBC00DNK_R_20201770000_01D_MN.rnx");
  WAYFIX_NEED_RECORDING(path);
  std::map<Satellite, Ephemeris> previous;
  std::map<std::string, std::vector<double>> gaps_m;
  for (const Ephemeris& later : Only<Ephemeris>(ReadRecords(path))) {
    const Satellite satellite = SatelliteOf(later);
    const Ephemeris earlier =
        std::exchange(previous.try_emplace(satellite, later).first->second, later);
    const Duration step = ToeOf(later) - ToeOf(earlier);
    if (step <= Duration(0) || step > ValidityOf(satellite.system)) continue;
    const GpsTime middle = ToeOf(earlier) + step / 2;
    gaps_m[IsBeidouGeostationary(satellite) ? "geostationary" : NameOf(satellite).substr(0, 1)]
        .push_back(
            (StateAt(earlier, middle).position_ecef_m - StateAt(later, middle).position_ecef_m)
                .norm());
  }
  EXPECT_GE(gaps_m.size(), 5U);
  for (const auto& [kind, gaps] : gaps_m) EXPECT_LT(MedianOf(gaps), 1.5) << kind;
}

}  // namespace
}  // namespace wayfix::gnss
