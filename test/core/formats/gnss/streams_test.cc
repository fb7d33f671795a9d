// RTCM 3, UBX and the frames of a log, on made-up data.

#include <gmock/gmock.h>

#include <random>

#include "core/formats/gnss/rtcm3.h"
#include "core/formats/gnss/ubx.h"
#include "core/gnss/frames.h"
#include "core/gnss/navigation.h"
#include "test/core/formats/gnss/encoders.h"
#include "test/core/formats/gnss/records.h"
#include "test/core/gnss/seeded.h"
#include "test/core/gnss/simulated_sky.h"

namespace wayfix::gnss {
namespace {

using simulated::kStart;

/// Three epochs of each format, whose lock starts anew at the last.
class Streams : public testing::Test {
 protected:
  Streams() {
    simulated::Receiver receiver = simulated::Rover();
    for (int second = 0; second < 3; ++second) {
      epochs.push_back(receiver.Observe(second));
      rtcm += encode::RtcmMsm4(epochs.back(), simulated::Constellations(), second < 2 ? 12 : 3);
      ubx +=
          "$GNGGA,,,,,,0,,,,,,,,*78\r\n" + encode::UbxRawx(epochs.back(), second < 2 ? 9000 : 200);
    }
  }

  static std::vector<Record> Decode(bool is_rtcm, std::string_view bytes, size_t piece = 1 << 20) {
    return is_rtcm ? DecodeInPieces(Rtcm3Decoder(kStart + 2 * kDay), bytes, piece)
                   : DecodeInPieces(UbxDecoder(kStart), bytes, piece);
  }

  std::vector<Epoch> epochs;
  std::string rtcm;
  std::string ubx;
};

TEST_F(Streams, UbxGivesBackItsEpochsAndTheLossOfLock) {
  for (Signal& signal : epochs[2].signals) signal.lost_lock = true;
  EXPECT_TRUE(Only<Epoch>(Decode(false, ubx)) == epochs);
}

TEST_F(Streams, MsmJoinsItsSystemsAndKeepsGlonassInMetres) {
  const std::vector<Epoch> decoded = Only<Epoch>(Decode(true, rtcm));
  ASSERT_EQ(decoded.size(), 3U);
  EXPECT_EQ(decoded[2].time, epochs[2].time);
  ASSERT_EQ(decoded[2].signals.size(), epochs[2].signals.size());
  EXPECT_FALSE(decoded[1].signals[0].lost_lock);
  for (const Signal& signal : decoded[2].signals) {
    const Signal& sent = *std::ranges::find_if(epochs[2].signals, [&](const Signal& other) {
      return other.satellite == signal.satellite && other.code == signal.code;
    });
    EXPECT_NEAR(signal.pseudorange_m, sent.pseudorange_m, 0.01);
    EXPECT_TRUE(signal.lost_lock);
    if (signal.satellite.system == System::kGlonass) {
      EXPECT_NEAR(signal.phase_m, sent.pseudorange_m, 2);
    } else {
      EXPECT_NEAR(std::remainder(signal.phase_cycles - sent.phase_cycles, 1013), 0, 0.002);
    }
  }
}

TEST_F(Streams, PiecesOfAnySizeGiveTheSame) {
  for (const bool is_rtcm : {true, false}) {
    for (const size_t piece : {1, 2, 7, 500}) {
      const std::string& bytes = is_rtcm ? rtcm : ubx;
      EXPECT_TRUE(Decode(is_rtcm, bytes, piece) == Decode(is_rtcm, bytes)) << piece;
    }
  }
}

TEST_F(Streams, DamageCostsOnlyTheEpochThatItHits) {
  std::mt19937 random = Seeded(1);
  for (int trial = 0; trial < 200; ++trial) {
    const bool is_rtcm = trial % 2 == 0;
    std::string bytes = is_rtcm ? rtcm : ubx;
    const Record last = Decode(is_rtcm, bytes).back();
    // The first trials hit the header, where a false length reaches over what follows.
    const size_t place = trial < 70 ? trial / 2 : random() % (bytes.size() / 3 - 20);
    if (trial % 3 == 0) {
      bytes.erase(place, 1 + random() % 20);
    } else {
      bytes[place] = static_cast<char>(random());
    }
    const std::vector<Record> records = Decode(is_rtcm, bytes, 64);
    ASSERT_GE(records.size(), 2U) << trial;
    EXPECT_TRUE(records.back() == last) << trial;
  }
}

// Sound frames with random content reach far deeper than random bytes.
TEST_F(Streams, RandomMessagesYieldNothingSenseless) {
  constexpr std::array kTypes = {1002, 1004, 1005, 1010, 1012, 1019, 1020, 1042,
                                 1044, 1045, 1046, 1074, 1087, 1096, 1115, 1127};
  std::mt19937 random = Seeded(1);
  std::string rtcm_noise;
  std::string ubx_noise;
  for (int index = 0; index < 3000; ++index) {
    BitWriter message;
    message.Put(12, kTypes[index % kTypes.size()]);
    // One station throughout, or the decoder would wait for each new one's position.
    const int type = kTypes[index % kTypes.size()];
    if (type < 1019 || type > 1070) message.Put(12, 0);
    // MSM needs sparse masks.
    const bool sparse = kTypes[index % kTypes.size()] > 1070;
    for (size_t word = 0, words = random() % 100; word < words; ++word) {
      message.Put(32, sparse && word < 5 ? 1U << random() % 32 : random());
    }
    rtcm_noise += encode::RtcmFrame(message);

    std::string payload =
        encode::UbxRawx(epochs[0], 1).substr(6, 16 + 32 * epochs[0].signals.size());
    for (int change = 0; change < 200; ++change) payload[random() % payload.size()] = random();
    if (index % 10 == 0) ubx_noise += encode::UbxFrame(0x15, payload);
    const char words = "\x04\x08\x0A"[index % 3];
    payload = std::string{static_cast<char>(index % 8), 3, 0, 0, words} +
              payload.substr(20, 3 + 4 * words);
    ubx_noise += encode::UbxFrame("\x13\x13\x11\x10"[index % 4], payload);
  }
  for (const bool is_rtcm : {true, false}) {
    const std::vector<Record> records = Decode(is_rtcm, is_rtcm ? rtcm_noise : ubx_noise);
    EXPECT_GT(Only<Epoch>(records).size(), 10U);
    for (const Epoch& epoch : Only<Epoch>(records)) {
      EXPECT_TRUE(IsPlausible(epoch.time) && std::ranges::all_of(epoch.signals, IsUsable));
    }
    for (const Ephemeris& ephemeris : Only<Ephemeris>(records)) EXPECT_TRUE(IsPlausible(ephemeris));
  }
}

TEST(Rtcm3, UndoesTheLegacyPhasesStepsOf1500Cycles) {
  const double wavelength_m = kLightSpeedMps / 1575.42e6;
  std::string bytes;
  for (const int second : {0, 1}) {
    const double offset_m = (second == 0 ? 749 : 751 - 1500) * wavelength_m;
    BitWriter message;
    message.Put(12, 1002).Put(12, 0).Put(30, 1000 * second).Put(1, 0).Put(5, 1).Put(4, 0);
    message.Put(6, 5).Put(1, 0).Put(24, 50).Put(20, std::llround(offset_m / 0.0005));
    bytes += encode::RtcmFrame(message.Put(7, 100).Put(8, 70).Put(8, 180));
  }
  const std::vector<Epoch> epochs = Only<Epoch>(DecodeInPieces(Rtcm3Decoder(kStart), bytes));
  ASSERT_EQ(epochs.size(), 2U);
  const Signal& signal = epochs[1].signals.at(0);
  EXPECT_NEAR(signal.pseudorange_m, 70 * 299792.458 + 1, 1e-6);
  EXPECT_EQ(signal.cn0_dbhz, 45);
  EXPECT_NEAR(signal.phase_cycles - epochs[0].signals.at(0).phase_cycles, 2, 0.01);
}

TEST(Rtcm3, WaitsForThePositionOfANewStation) {
  const auto position_of = [](int station) {
    BitWriter message;
    message.Put(12, 1005).Put(12, station);
    for (int word = 0; word < 4; ++word) message.Put(32, 0);
    return encode::RtcmFrame(message);
  };
  const auto epoch_of = [](int station, int second) {
    BitWriter message;
    message.Put(12, 1002).Put(12, station).Put(30, 1000 * second).Put(1, 0).Put(5, 1).Put(4, 0);
    message.Put(6, 5).Put(1, 0).Put(24, 50).Put(20, 0);
    return encode::RtcmFrame(message.Put(7, 100).Put(8, 70).Put(8, 180));
  };
  const std::string bytes =
      position_of(1) + epoch_of(1, 0) + epoch_of(2, 1) + position_of(2) + epoch_of(2, 2);
  const std::vector<Epoch> epochs = Only<Epoch>(DecodeInPieces(Rtcm3Decoder(kStart), bytes));
  ASSERT_EQ(epochs.size(), 2U);
  EXPECT_EQ(epochs[1].time - epochs[0].time, std::chrono::seconds(2));
}

TEST(Frames, CarryEveryRecordAndDriveTheEngine) {
  auto kepler = std::get<KeplerEphemeris>(simulated::Constellations()[0]);
  kepler.satellite.number = 30;
  kepler.cuc_rad = 1e-6;
  kepler.crs_m = 2;
  EXPECT_EQ(ToFrame({kepler}).ephemerides().kepler(0).cuc_rad(), 1e-6);
  EXPECT_EQ(ToFrame({kepler}).ephemerides().kepler(0).crs_m(), 2);

  const Eigen::Vector3d base_m = simulated::BasePosition();
  std::vector<Input> inputs = {{kepler},
                               {Klobuchar{{1e-9, 2e-9, 3e-9, 4e-9}, {5, 6, 7, 8}}},
                               {StationPosition{{base_m.x(), base_m.y(), base_m.z()}}},
                               {simulated::Base().Observe(0)}};
  for (const Ephemeris& ephemeris : simulated::Constellations()) inputs.push_back({ephemeris});
  inputs.push_back({simulated::Rover().Observe(0), true});
  RtkEngine engine;
  std::optional<RtkSolution> solution;
  for (const Input& input : inputs) {
    const v1::GnssRaw frame = ToFrame(input);
    EXPECT_TRUE(FromFrame(frame).at(0).record == input.record);
    solution = Feed(engine, frame);
    EXPECT_EQ(solution.has_value(), input.from_rover);
  }
  const v1::GnssFix fix = ToFix(solution.value(), ToUtc(kStart));
  EXPECT_EQ(fix.quality(), v1::GnssFix::RTK_FIXED);
  EXPECT_LT(std::abs(fix.time_ns() - ToUnixNanoseconds(ToUtc(kStart))), 100);
  EXPECT_NEAR(fix.position().longitude_deg(), 11, 1e-7);
  EXPECT_NEAR(fix.position().height_m(), 520.08, 0.02);
  EXPECT_NEAR(fix.velocity_enu_mps().x(), 10, 0.05);
  EXPECT_GT(fix.covariance_enu_m2(8), fix.covariance_enu_m2(0));
}

}  // namespace
}  // namespace wayfix::gnss
