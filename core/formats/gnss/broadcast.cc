#include "core/formats/gnss/broadcast.h"

namespace wayfix::gnss {
namespace {

/// BeiDou gives its harmonic corrections two more bits than the others.
bool HasFineHarmonics(const KeplerEphemeris& orbit) {
  return orbit.satellite.system == System::kBeidou;
}

double ReadAngleHarmonic(BitReader& bits, const KeplerEphemeris& orbit) {
  return HasFineHarmonics(orbit) ? bits.Signed(18, -31) : bits.Signed(16, -29);
}

double ReadRadiusHarmonic(BitReader& bits, const KeplerEphemeris& orbit) {
  return HasFineHarmonics(orbit) ? bits.Signed(18, -6) : bits.Signed(16, -5);
}

}  // namespace

void SetTimes(const BroadcastTimes& times, GpsTime near, KeplerEphemeris& orbit) {
  constexpr int kWeeksInTenBits = 1024;
  constexpr Duration kLongestLead = std::chrono::hours(4);
  const bool beidou = orbit.satellite.system == System::kBeidou;
  const Duration lag = beidou ? kBeidouLag : Duration(0);
  // Galileo's weeks start at a multiple of 1024.
  const int week = (times.week + (beidou ? kFirstBeidouWeek : 0)) % kWeeksInTenBits;
  orbit.toe = Nearest(near, week * kWeek + FromSeconds(times.toe_s) + lag, kWeeksInTenBits * kWeek);
  // The week is that of the transmission, which may be the one before the reference time's.
  if (FromSeconds(times.toe_s) < kLongestLead &&
      std::chrono::abs(orbit.toe + kWeek - near) < kLongestLead) {
    orbit.toe += kWeek;
  }
  // Just after a week has begun, receivers stamp the old one's ephemerides up to two weeks ahead.
  for (const Duration ahead : {kWeek, 2 * kWeek}) {
    if (std::chrono::abs(orbit.toe - ahead - near) < kLongestLead) orbit.toe -= ahead;
  }
  orbit.toc = Nearest(orbit.toe, FromSeconds(times.toc_s) + lag, kWeek);
}

void ReadOrbitShape(BitReader& bits, KeplerEphemeris& orbit) {
  orbit.crs_m = ReadRadiusHarmonic(bits, orbit);
  orbit.delta_n_radps = bits.Angle(16, -43);
  orbit.m0_rad = bits.Angle(32, -31);
  orbit.cuc_rad = ReadAngleHarmonic(bits, orbit);
  orbit.eccentricity = bits.Unsigned(32, -33);
  orbit.cus_rad = ReadAngleHarmonic(bits, orbit);
  orbit.sqrt_a_sqrtm = bits.Unsigned(32, -19);
}

void ReadOrbitPlane(BitReader& bits, KeplerEphemeris& orbit) {
  orbit.cic_rad = ReadAngleHarmonic(bits, orbit);
  orbit.omega0_rad = bits.Angle(32, -31);
  orbit.cis_rad = ReadAngleHarmonic(bits, orbit);
  orbit.i0_rad = bits.Angle(32, -31);
  orbit.crc_m = ReadRadiusHarmonic(bits, orbit);
  orbit.perigee_rad = bits.Angle(32, -31);
  orbit.omega_dot_radps = bits.Angle(24, -43);
}

void ReadGpsClock(BitReader& bits, BroadcastTimes& times, KeplerEphemeris& orbit) {
  times.toc_s = bits.Unsigned(16, 4);
  orbit.af2_sps2 = bits.Signed(8, -55);
  orbit.af1_sps = bits.Signed(16, -43);
  orbit.af0_s = bits.Signed(22, -31);
}

bool IsLnavHealthy(System system, uint32_t health) {
  // QZSS has a bit for each signal. It sends L1 C/A or L1 C/B, and marks the other one as bad.
  constexpr uint32_t kQzssL1Signals = 0b010001;
  if (system != System::kQzss) return health == 0;
  return (health & ~kQzssL1Signals) == 0 && health != kQzssL1Signals;
}

}  // namespace wayfix::gnss
