// RINEX with Hatanaka's compression, RTCM 3, UBX, and the satellites' own messages.

#include <algorithm>

#include "core/base/bytes.h"
#include "core/formats/gnss/broadcast_messages.h"
#include "core/formats/gnss/recording.h"
#include "core/formats/gnss/rinex.h"
#include "core/formats/gnss/rtcm3.h"
#include "core/formats/gnss/ubx.h"
#include "core/gnss/frames.h"
#include "core/gnss/navigation.h"
#include "test/core/formats/gnss/encoders.h"
#include "test/core/formats/gnss/records.h"
#include "test/core/gnss/simulated_sky.h"
#include "test/fuzz/target.h"

namespace wayfix::fuzz {
namespace {

namespace encode = gnss::encode;
using gnss::simulated::kStart;

/// The record must also fit into a frame, as `import gnss` would have it.
void CheckRecords(const std::vector<gnss::Record>& records) {
  for (const gnss::Record& record : records) {
    gnss::GpsTime arrival = kStart;
    if (const auto* epoch = std::get_if<gnss::Epoch>(&record)) {
      Require(std::ranges::all_of(epoch->signals, gnss::IsUsable), "every signal is usable");
      arrival = epoch->time;
    } else if (const auto* orbit = std::get_if<gnss::Ephemeris>(&record)) {
      Require(IsPlausible(*orbit), "every orbit is plausible");
    }
    Require(gnss::FromFrame(gnss::ToFrame({record, false, arrival})).size() == 1,
            "a frame holds it");
  }
}

template <typename Decoder>
void DecodeWholeAndInPieces(const Decoder& decoder, std::string_view bytes) {
  const std::vector<gnss::Record> records = DecodeInPieces(Decoder(decoder), bytes);
  CheckRecords(records);
  Require(DecodeInPieces(Decoder(decoder), bytes, 61).size() == records.size(),
          "how the bytes are cut does not matter");
}

/// Two satellites of each system: a small seed is mutated to more effect.
gnss::Epoch SmallEpoch(double seconds) {
  gnss::Epoch epoch = gnss::simulated::Rover().Observe(seconds);
  std::vector<gnss::Signal> kept;
  std::map<gnss::System, int> counts;
  for (const gnss::Signal& signal : epoch.signals) {
    if (++counts[signal.satellite.system] <= 4) kept.push_back(signal);
  }
  return {epoch.time, kept};
}

std::string NavigationText() {
  std::vector<gnss::Ephemeris> orbits = gnss::simulated::Constellations();
  orbits.resize(3);
  return encode::RinexNavigationFile(orbits);
}

void ParseRinex(std::string_view input) { DecodeWholeAndInPieces(gnss::RinexDecoder(), input); }

Seeds RinexSeeds() {
  std::string version4 = NavigationText();
  version4.replace(version4.find("3.04"), 4, "4.00");
  version4.insert(version4.find("HEADER\n") + 7, "> EPH G01 LNAV\n");
  return {encode::Version2File(), encode::CompactFile(), NavigationText(), version4,
          encode::RinexObservationFile({SmallEpoch(0), SmallEpoch(1)})};
}

/// Gives each frame the checksum of its content.
void ParseRtcm3(std::string_view input) {
  std::string stream(input);
  for (size_t start = 0; start + 6 <= stream.size(); ++start) {
    if (stream[start] != '\xD3') continue;
    const size_t checked = 3 + gnss::BitReader(stream, 8 * start + 14).Unsigned(10);
    if (start + checked + 3 > stream.size()) continue;
    const uint32_t crc = gnss::Crc24q(stream.substr(start, checked));
    stream.replace(start + checked, 3, gnss::BitWriter().Put(24, crc).bytes());
    start += checked + 2;
  }
  DecodeWholeAndInPieces(gnss::Rtcm3Decoder(kStart), stream);
}

std::string RtcmEpochs() {
  const std::vector<gnss::Ephemeris> orbits = gnss::simulated::Constellations();
  return encode::Rtcm1005({4e6, 1e6, 4.85e6}) + encode::RtcmMsm4(SmallEpoch(0), orbits, 12) +
         encode::RtcmMsm4(SmallEpoch(1), orbits, 3);
}

Seeds Rtcm3Seeds() {
  Seeds seeds{RtcmEpochs()};
  // The types that the tests have no encoder for, with every fourth bit set.
  for (const int type : {1002, 1004, 1010, 1012, 1019, 1020, 1042, 1044, 1045, 1046}) {
    gnss::BitWriter message;
    message.Put(12, type);
    for (int word = 0; word < 20; ++word) message.Put(32, 0x11111111);
    seeds.push_back(encode::RtcmFrame(message));
  }
  return seeds;
}

/// Each piece is the id of an RXM message and its payload.
void ParseUbx(std::string_view input) {
  std::string stream;
  for (const std::string_view piece : SplitPieces(input)) {
    if (!piece.empty()) stream += encode::UbxFrame(piece[0], std::string(piece.substr(1)));
  }
  DecodeWholeAndInPieces(gnss::UbxDecoder(kStart), stream.append(input));
}

Seeds UbxSeeds() {
  const std::string frame = encode::UbxRawx(SmallEpoch(0), 9000);
  const std::string rawx = '\x15' + frame.substr(6, frame.size() - 8);
  std::string raw = "\x10" + std::string(8 + 24, '\0');
  raw[1 + 6] = 1;  // One satellite.
  Seeds seeds{JoinPieces({rawx, rawx}), JoinPieces({raw, '\x11' + std::string(42, '\x01')})};
  // RXM-SFRBX for each gnssId, with its count of words and its preamble.
  for (const auto& [system, words, first_word] :
       {std::tuple<char, char, uint32_t>{0, 10, 0x8BU << 22},
        {2, 8, 0},
        {3, 10, 0x712U << 19 | 1U << 12},
        {6, 4, 0}}) {
    std::string subframe{'\x13', system, 7, 0, 7, words, 0, 0, 0};
    AppendBytes(subframe, first_word);
    subframe.append(4 * (words - 1), '\0');
    seeds.push_back(JoinPieces({subframe, subframe, subframe}));
  }
  return seeds;
}

/// What is inside the parity and the checksums of the satellites' messages.
void ParseBroadcast(std::string_view input) {
  using gnss::System;
  gnss::SubframeAssembler::Pieces pieces;
  const std::vector<std::string_view> given = SplitPieces(input);
  std::copy_n(given.begin(), std::min(given.size(), pieces.size()), pieces.begin());
  gnss::ReadLnavIonosphere(pieces[3]);
  for (const std::optional<gnss::Ephemeris>& orbit :
       {ReadLnav({System::kGps, 1}, pieces, kStart),
        ReadInav({System::kGalileo, 1}, pieces, kStart),
        ReadD1({System::kBeidou, 7}, pieces, kStart), ReadD2({System::kBeidou, 1}, pieces, kStart),
        ReadGlonassStrings({System::kGlonass, 1}, 1, pieces, kStart)}) {
    if (orbit && IsPlausible(*orbit)) CheckRecords({*orbit});
  }
}

Seeds BroadcastSeeds() {
  Seeds seeds;
  for (const char byte : {'\0', '\x11', '\xFF'}) {
    seeds.push_back(JoinPieces(std::vector(10, std::string(30, byte))));
  }
  return seeds;
}

/// --date, --base-position and a file of any format, which is the rover's and the base's.
void ParseGnssFiles(std::string_view input) {
  std::vector<std::string_view> pieces = SplitPieces(input);
  pieces.resize(3);
  static const std::string navigation = Store("nav", NavigationText());
  const std::string file = Store("gnss", pieces[2]);
  gnss::Recording recording(
      {file, file, {navigation}, std::string(pieces[1]), std::string(pieces[0])});
  while (const std::optional<gnss::Input> next = recording.Next()) ToFrame(*next);
}

Seeds GnssFileSeeds() {
  const std::string place = "4e6,1e6,4.85e6";
  std::string wide = "\xFF\xFE";
  for (const char letter : encode::CompactFile()) wide += {letter, '\0'};
  return {JoinPieces({"2024-03-06", "", RtcmEpochs()}),
          JoinPieces({"", "", encode::Version2File()}), JoinPieces({"", place, wide}),
          JoinPieces({"", place, encode::UbxRawx(SmallEpoch(0), 9000)})};
}

}  // namespace

std::vector<Target> GnssTargets() {
  return {{"rinex", ParseRinex, RinexSeeds},
          {"rtcm3", ParseRtcm3, Rtcm3Seeds},
          {"ubx", ParseUbx, UbxSeeds},
          {"broadcast", ParseBroadcast, BroadcastSeeds},
          {"gnss_files", ParseGnssFiles, GnssFileSeeds}};
}

}  // namespace wayfix::fuzz
