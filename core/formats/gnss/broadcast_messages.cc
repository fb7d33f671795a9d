#include "core/formats/gnss/broadcast_messages.h"

#include <algorithm>

#include "core/formats/gnss/broadcast.h"

namespace wayfix::gnss {
namespace {

using Pieces = SubframeAssembler::Pieces;

/// The telemetry and hand-over words.
constexpr size_t kLnavHeaderBits = 48;
/// The preamble, the subframe's number and the time.
constexpr size_t kBeidouHeaderBits = 38;

bool HasFirst(int count, const Pieces& pieces) {
  return std::none_of(pieces.begin(), pieces.begin() + count,
                      [](const std::string& piece) { return piece.empty(); });
}

/// BeiDou's pieces have no issue number, so they must have been sent in a row.
bool AreConsecutive(int count, uint32_t spacing_s, const Pieces& pieces) {
  const auto sent_s = [&](int index) { return BitReader(pieces[index], 18).Unsigned(20); };
  for (int index = 1; index < count; ++index) {
    if (sent_s(index) != sent_s(index - 1) + spacing_s) return false;
  }
  return HasFirst(count, pieces);
}

/// The 60 bits that start both D1 and D2.
void ReadBeidouStatus(BitReader& bits, BroadcastTimes& times, KeplerEphemeris& orbit) {
  orbit.healthy = !bits.Flag();
  bits.Skip(5 + 4);  // AODC, accuracy.
  times.week = static_cast<int>(bits.Unsigned(13));
  times.toc_s = bits.Unsigned(17, 3);
  orbit.group_delay_s = 1e-10 * bits.Signed(10);
  bits.Skip(10);  // TGD2.
}

void ReadGlonassAxis(BitReader& bits, size_t axis, GlonassEphemeris& orbit) {
  orbit.velocity_mps[axis] = 1e3 * bits.SignAndMagnitude(24, -20);
  orbit.acceleration_mps2[axis] = 1e3 * bits.SignAndMagnitude(5, -30);
  orbit.position_m[axis] = 1e3 * bits.SignAndMagnitude(27, -11);
}

}  // namespace

std::optional<Ephemeris> ReadLnav(Satellite satellite, const Pieces& subframes, GpsTime near) {
  if (!HasFirst(3, subframes)) return std::nullopt;
  KeplerEphemeris orbit{satellite};
  BitReader first(subframes[0], kLnavHeaderBits);
  BroadcastTimes times{static_cast<int>(first.Unsigned(10))};
  first.Skip(2 + 4);  // Codes on L2, accuracy.
  orbit.healthy = IsLnavHealthy(satellite.system, first.Unsigned(6));
  first.Skip(2 + 1 + 87);  // The top of IODC, the L2 P flag, reserved.
  orbit.group_delay_s = first.Signed(8, -31);
  const uint32_t issue = first.Unsigned(8);
  ReadGpsClock(first, times, orbit);

  BitReader second(subframes[1], kLnavHeaderBits);
  if (second.Unsigned(8) != issue) return std::nullopt;
  ReadOrbitShape(second, orbit);
  times.toe_s = second.Unsigned(16, 4);

  BitReader third(subframes[2], kLnavHeaderBits);
  ReadOrbitPlane(third, orbit);
  if (third.Unsigned(8) != issue) return std::nullopt;
  orbit.i_dot_radps = third.Angle(14, -43);
  SetTimes(times, near, orbit);
  return orbit;
}

std::optional<Klobuchar> ReadLnavIonosphere(std::string_view subframe) {
  constexpr uint32_t kPage18 = 56;
  BitReader bits(subframe, kLnavHeaderBits + 2);
  if (bits.Unsigned(6) != kPage18) return std::nullopt;
  // The elements of a braced list are evaluated in order.
  return Klobuchar{
      {bits.Signed(8, -30), bits.Signed(8, -27), bits.Signed(8, -24), bits.Signed(8, -24)},
      {bits.Signed(8, 11), bits.Signed(8, 14), bits.Signed(8, 16), bits.Signed(8, 16)}};
}

std::optional<Ephemeris> ReadInav(Satellite satellite, const Pieces& words, GpsTime near) {
  constexpr size_t kTypeBits = 6;
  constexpr int kIssueBits = 10;
  const auto issue = [&](int index) {
    return BitReader(words[index], kTypeBits).Unsigned(kIssueBits);
  };
  if (!HasFirst(5, words) || issue(1) != issue(0) || issue(2) != issue(0) || issue(3) != issue(0)) {
    return std::nullopt;
  }
  KeplerEphemeris orbit{satellite};
  BroadcastTimes times;
  BitReader bits(words[0], kTypeBits + kIssueBits);
  times.toe_s = 60.0 * bits.Unsigned(14);
  orbit.m0_rad = bits.Angle(32, -31);
  orbit.eccentricity = bits.Unsigned(32, -33);
  orbit.sqrt_a_sqrtm = bits.Unsigned(32, -19);

  bits = BitReader(words[1], kTypeBits + kIssueBits);
  orbit.omega0_rad = bits.Angle(32, -31);
  orbit.i0_rad = bits.Angle(32, -31);
  orbit.perigee_rad = bits.Angle(32, -31);
  orbit.i_dot_radps = bits.Angle(14, -43);

  bits = BitReader(words[2], kTypeBits + kIssueBits);
  orbit.omega_dot_radps = bits.Angle(24, -43);
  orbit.delta_n_radps = bits.Angle(16, -43);
  orbit.cuc_rad = bits.Signed(16, -29);
  orbit.cus_rad = bits.Signed(16, -29);
  orbit.crc_m = bits.Signed(16, -5);
  orbit.crs_m = bits.Signed(16, -5);
  const bool accurate = bits.Unsigned(8) != kGalileoNoAccuracy;

  bits = BitReader(words[3], kTypeBits + kIssueBits);
  if (static_cast<int>(bits.Unsigned(6)) != satellite.number) return std::nullopt;
  orbit.cic_rad = bits.Signed(16, -29);
  orbit.cis_rad = bits.Signed(16, -29);
  times.toc_s = 60.0 * bits.Unsigned(14);
  orbit.af0_s = bits.Signed(31, -34);
  orbit.af1_sps = bits.Signed(21, -46);
  orbit.af2_sps2 = bits.Signed(6, -59);

  bits = BitReader(words[4], kTypeBits + 41 + 10);  // The ionosphere, the delay against E5a.
  orbit.group_delay_s = bits.Signed(10, -32);
  orbit.healthy = bits.Unsigned(6) == 0 && accurate;
  times.week = static_cast<int>(bits.Unsigned(12));
  SetTimes(times, near, orbit);
  return orbit;
}

std::optional<Ephemeris> ReadD1(Satellite satellite, const Pieces& subframes, GpsTime near) {
  constexpr int kPayloadBits = 186;
  if (!AreConsecutive(3, 6, subframes)) return std::nullopt;
  BitWriter joined;
  for (int index = 0; index < 3; ++index) {
    joined.Copy(subframes[index], kBeidouHeaderBits, kPayloadBits);
  }
  KeplerEphemeris orbit{satellite};
  BroadcastTimes times;
  BitReader bits(joined.bytes());
  ReadBeidouStatus(bits, times, orbit);
  bits.Skip(64);  // The ionosphere.
  orbit.af2_sps2 = bits.Signed(11, -66);
  orbit.af0_s = bits.Signed(24, -33);
  orbit.af1_sps = bits.Signed(22, -50);
  bits.Skip(5);  // AODE.
  orbit.delta_n_radps = bits.Angle(16, -43);
  orbit.cuc_rad = bits.Signed(18, -31);
  orbit.m0_rad = bits.Angle(32, -31);
  orbit.eccentricity = bits.Unsigned(32, -33);
  orbit.cus_rad = bits.Signed(18, -31);
  orbit.crc_m = bits.Signed(18, -6);
  orbit.crs_m = bits.Signed(18, -6);
  orbit.sqrt_a_sqrtm = bits.Unsigned(32, -19);
  times.toe_s = bits.Unsigned(17, 3);
  orbit.i0_rad = bits.Angle(32, -31);
  orbit.cic_rad = bits.Signed(18, -31);
  orbit.omega_dot_radps = bits.Angle(24, -43);
  orbit.cis_rad = bits.Signed(18, -31);
  orbit.i_dot_radps = bits.Angle(14, -43);
  orbit.omega0_rad = bits.Angle(32, -31);
  orbit.perigee_rad = bits.Angle(32, -31);
  if (times.toe_s != times.toc_s) return std::nullopt;
  SetTimes(times, near, orbit);
  return orbit;
}

std::optional<Ephemeris> ReadD2(Satellite satellite, const Pieces& pages, GpsTime near) {
  struct Run {
    size_t first_bit;
    int bits;
  };
  // What each page holds of the ephemeris, after its number. The second has the ionosphere.
  constexpr std::array<Run, 10> kRuns = {
      {{0, 60}, {0, 0}, {38, 28}, {0, 64}, {0, 64}, {0, 64}, {0, 64}, {0, 66}, {0, 64}, {0, 19}}};
  if (!AreConsecutive(10, 3, pages)) return std::nullopt;
  BitWriter joined;
  for (size_t page = 0; page < kRuns.size(); ++page) {
    joined.Copy(pages[page], kBeidouHeaderBits + 4 + kRuns[page].first_bit, kRuns[page].bits);
  }
  KeplerEphemeris orbit{satellite};
  BroadcastTimes times;
  BitReader bits(joined.bytes());
  ReadBeidouStatus(bits, times, orbit);
  orbit.af0_s = bits.Signed(24, -33);
  orbit.af1_sps = bits.Signed(22, -50);
  orbit.af2_sps2 = bits.Signed(11, -66);
  bits.Skip(5);  // AODE.
  orbit.delta_n_radps = bits.Angle(16, -43);
  orbit.cuc_rad = bits.Signed(18, -31);
  orbit.m0_rad = bits.Angle(32, -31);
  orbit.cus_rad = bits.Signed(18, -31);
  orbit.eccentricity = bits.Unsigned(32, -33);
  orbit.sqrt_a_sqrtm = bits.Unsigned(32, -19);
  orbit.cic_rad = bits.Signed(18, -31);
  orbit.cis_rad = bits.Signed(18, -31);
  times.toe_s = bits.Unsigned(17, 3);
  orbit.i0_rad = bits.Angle(32, -31);
  orbit.crc_m = bits.Signed(18, -6);
  orbit.crs_m = bits.Signed(18, -6);
  orbit.omega_dot_radps = bits.Angle(24, -43);
  orbit.omega0_rad = bits.Angle(32, -31);
  orbit.perigee_rad = bits.Angle(32, -31);
  orbit.i_dot_radps = bits.Angle(14, -43);
  if (times.toe_s != times.toc_s) return std::nullopt;
  SetTimes(times, near, orbit);
  return orbit;
}

std::optional<Ephemeris> ReadGlonassStrings(Satellite satellite, int channel, const Pieces& strings,
                                            GpsTime near) {
  constexpr size_t kNumberBits = 5;
  if (!HasFirst(4, strings)) return std::nullopt;
  GlonassEphemeris orbit{.satellite = satellite, .channel = channel};
  BitReader bits(strings[0], kNumberBits + 2 + 2 + 12);  // Reserved, P1, tk.
  ReadGlonassAxis(bits, 0, orbit);

  bits = BitReader(strings[1], kNumberBits);
  orbit.healthy = !bits.Flag();
  bits.Skip(2 + 1);  // The rest of Bn, P2.
  orbit.toe = FromGlonassTimeOfDay(near, static_cast<int>(bits.Unsigned(7)) * kGlonassInterval);
  bits.Skip(5);  // Reserved.
  ReadGlonassAxis(bits, 1, orbit);

  bits = BitReader(strings[2], kNumberBits + 1);  // P3.
  orbit.clock_drift_sps = bits.SignAndMagnitude(11, -40);
  bits.Skip(1 + 2 + 1);  // Reserved, P, ln.
  ReadGlonassAxis(bits, 2, orbit);

  bits = BitReader(strings[3], kNumberBits);
  orbit.clock_bias_s = -bits.SignAndMagnitude(22, -30);
  return orbit;
}

}  // namespace wayfix::gnss
