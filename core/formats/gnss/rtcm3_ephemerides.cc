#include "core/formats/gnss/rtcm3_ephemerides.h"

#include "core/formats/gnss/broadcast.h"
#include "core/gnss/navigation.h"

namespace wayfix::gnss {
namespace {

Satellite ReadSatellite(System system, BitReader& bits, int width) {
  return {system, static_cast<int>(bits.Unsigned(width))};
}

KeplerEphemeris Read1019(BitReader& bits, GpsTime near) {
  KeplerEphemeris orbit{ReadSatellite(System::kGps, bits, 6)};
  BroadcastTimes times{static_cast<int>(bits.Unsigned(10))};
  bits.Skip(4 + 2);  // Accuracy, codes on L2.
  orbit.i_dot_radps = bits.Angle(14, -43);
  bits.Skip(8);  // IODE.
  ReadGpsClock(bits, times, orbit);
  bits.Skip(10);  // IODC.
  ReadOrbitShape(bits, orbit);
  times.toe_s = bits.Unsigned(16, 4);
  ReadOrbitPlane(bits, orbit);
  orbit.group_delay_s = bits.Signed(8, -31);
  orbit.healthy = IsLnavHealthy(System::kGps, bits.Unsigned(6));
  SetTimes(times, near, orbit);
  return orbit;
}

KeplerEphemeris Read1044(BitReader& bits, GpsTime near) {
  KeplerEphemeris orbit{ReadSatellite(System::kQzss, bits, 4)};
  BroadcastTimes times;
  ReadGpsClock(bits, times, orbit);
  bits.Skip(8);  // IODE.
  ReadOrbitShape(bits, orbit);
  times.toe_s = bits.Unsigned(16, 4);
  ReadOrbitPlane(bits, orbit);
  orbit.i_dot_radps = bits.Angle(14, -43);
  bits.Skip(2);  // Codes on L2.
  times.week = static_cast<int>(bits.Unsigned(10));
  bits.Skip(4);  // Accuracy.
  orbit.healthy = IsLnavHealthy(System::kQzss, bits.Unsigned(6));
  orbit.group_delay_s = bits.Signed(8, -31);
  SetTimes(times, near, orbit);
  return orbit;
}

/// 1045 is F/NAV and 1046 is I/NAV. They differ in their last fields.
KeplerEphemeris Read1045Or1046(bool inav, BitReader& bits, GpsTime near) {
  KeplerEphemeris orbit{ReadSatellite(System::kGalileo, bits, 6)};
  BroadcastTimes times{static_cast<int>(bits.Unsigned(12))};
  bits.Skip(10);  // IODnav.
  const bool accurate = bits.Unsigned(8) != kGalileoNoAccuracy;
  orbit.i_dot_radps = bits.Angle(14, -43);
  times.toc_s = 60.0 * bits.Unsigned(14);
  orbit.af2_sps2 = bits.Signed(6, -59);
  orbit.af1_sps = bits.Signed(21, -46);
  orbit.af0_s = bits.Signed(31, -34);
  ReadOrbitShape(bits, orbit);
  times.toe_s = 60.0 * bits.Unsigned(14);
  ReadOrbitPlane(bits, orbit);
  if (inav) bits.Skip(10);  // The delay against E5a, where this clock refers to E5b.
  orbit.group_delay_s = bits.Signed(10, -32);
  orbit.healthy = bits.Unsigned(inav ? 6 : 3) == 0 && accurate;
  SetTimes(times, near, orbit);
  return orbit;
}

KeplerEphemeris Read1042(BitReader& bits, GpsTime near) {
  KeplerEphemeris orbit{ReadSatellite(System::kBeidou, bits, 6)};
  BroadcastTimes times{static_cast<int>(bits.Unsigned(13))};
  bits.Skip(4);  // Accuracy.
  orbit.i_dot_radps = bits.Angle(14, -43);
  bits.Skip(5);  // AODE.
  times.toc_s = bits.Unsigned(17, 3);
  orbit.af2_sps2 = bits.Signed(11, -66);
  orbit.af1_sps = bits.Signed(22, -50);
  orbit.af0_s = bits.Signed(24, -33);
  bits.Skip(5);  // AODC.
  ReadOrbitShape(bits, orbit);
  times.toe_s = bits.Unsigned(17, 3);
  ReadOrbitPlane(bits, orbit);
  orbit.group_delay_s = 1e-10 * bits.Signed(10);
  bits.Skip(10);  // TGD2.
  orbit.healthy = !bits.Flag();
  SetTimes(times, near, orbit);
  return orbit;
}

GlonassEphemeris Read1020(BitReader& bits, GpsTime near) {
  GlonassEphemeris orbit{ReadSatellite(System::kGlonass, bits, 6)};
  orbit.channel = static_cast<int>(bits.Unsigned(5)) - 7;
  bits.Skip(1 + 1 + 2 + 12);  // The almanac's health and its presence, P1, tk.
  orbit.healthy = !bits.Flag();
  bits.Skip(1);  // P2.
  orbit.toe = FromGlonassTimeOfDay(near, static_cast<int>(bits.Unsigned(7)) * kGlonassInterval);
  for (size_t axis = 0; axis < 3; ++axis) {
    orbit.velocity_mps[axis] = 1e3 * bits.SignAndMagnitude(24, -20);
    orbit.position_m[axis] = 1e3 * bits.SignAndMagnitude(27, -11);
    orbit.acceleration_mps2[axis] = 1e3 * bits.SignAndMagnitude(5, -30);
  }
  bits.Skip(1);  // P3.
  orbit.clock_drift_sps = bits.SignAndMagnitude(11, -40);
  bits.Skip(2 + 1);  // P, ln.
  orbit.clock_bias_s = -bits.SignAndMagnitude(22, -30);
  return orbit;
}

}  // namespace

std::optional<Ephemeris> ReadRtcm3Ephemeris(int type, BitReader& bits, GpsTime near) {
  std::optional<Ephemeris> ephemeris;
  if (type == 1019) ephemeris = Read1019(bits, near);
  if (type == 1020) ephemeris = Read1020(bits, near);
  if (type == 1042) ephemeris = Read1042(bits, near);
  if (type == 1044) ephemeris = Read1044(bits, near);
  if (type == 1045 || type == 1046) ephemeris = Read1045Or1046(type == 1046, bits, near);
  if (!ephemeris || bits.overran() || !IsPlausible(*ephemeris)) return std::nullopt;
  return ephemeris;
}

}  // namespace wayfix::gnss
