// Time, orbits and the error models.

#include <gtest/gtest.h>

#include "core/geo/angle.h"
#include "core/gnss/atmosphere.h"
#include "core/gnss/float_filter.h"
#include "core/gnss/navigation.h"
#include "core/gnss/orbit.h"
#include "test/core/gnss/simulated_sky.h"

namespace wayfix::gnss::simulated {
namespace {

using namespace std::chrono_literals;

TEST(GpsTime, CountsWeeksAndLeapSeconds) {
  EXPECT_EQ(FromCalendar(2024, 3, 6, 10, 0, 0), kStart);
  EXPECT_EQ(FromCalendar(2019, 4, 7, 0, 0, 0), FromWeek(2048, 0));
  EXPECT_EQ(ToUnixNanoseconds(ToUtc(kStart)), 1'709'719'182'000'000'000);
  EXPECT_EQ(FromUtc(ToUtc(kStart)), kStart);
  EXPECT_EQ(LeapSeconds(*FromCalendar(2005, 4, 2, 0, 0, 0)), 13s);
  EXPECT_EQ(LeapSeconds(*FromCalendar(2017, 1, 1, 0, 0, 16)), 17s);
  EXPECT_EQ(LeapSeconds(*FromCalendar(2017, 1, 1, 0, 0, 18)), 18s);
  EXPECT_FALSE(FromCalendar(2023, 2, 29, 0, 0, 0));
  EXPECT_FALSE(FromWeek(2000, 1e300));
}

TEST(GpsTime, ResolvesAcrossTheEndOfAWeekAndOfMoscowsDay) {
  const GpsTime sunday = *FromWeek(2304, 0);
  EXPECT_EQ(Nearest(sunday - 5s, 3s, kWeek), sunday + 3s);
  EXPECT_EQ(Nearest(sunday + 5s, kWeek - 3s, kWeek), sunday - 3s);
  EXPECT_EQ(FromGlonassTimeOfDay(sunday + 20h, 15min), sunday + 21h + 15min + 18s);
}

TEST(Orbit, BeidousTiltedElementsDescribeASatelliteThatStandsStill) {
  const double radius_m = std::cbrt(3.986004418e14 / std::pow(7.292115e-5, 2));
  const GpsTime toe = *FromWeek(2304, 14);
  const KeplerEphemeris orbit{.satellite = {System::kBeidou, 3},
                              .toe = toe,
                              .toc = toe,
                              .sqrt_a_sqrtm = std::sqrt(radius_m),
                              .m0_rad = Radians(-90),
                              .omega0_rad = Radians(180),
                              .i0_rad = Radians(5)};
  for (const Duration age : {0h, 1h, 2h}) {
    const SatelliteState state = StateAt(orbit, toe + age);
    EXPECT_LT((state.position_ecef_m - Eigen::Vector3d(0, radius_m, 0)).norm(), 0.001);
    EXPECT_LT(state.velocity_ecef_mps.norm(), 0.001);
  }
}

TEST(Navigation, GivesTheClosestEphemerisOnlyIfItIsCurrentAndHealthy) {
  auto early = std::get<KeplerEphemeris>(Constellations()[0]);
  KeplerEphemeris late = early;
  late.toe = late.toc = kStart + 2h;
  Navigation navigation;
  navigation.Add(early);
  navigation.Add(late);
  EXPECT_EQ(ToeOf(*navigation.Find(early.satellite, kStart + 50min)), early.toe);
  EXPECT_EQ(ToeOf(*navigation.Find(early.satellite, kStart + 70min)), late.toe);
  EXPECT_EQ(navigation.Find(early.satellite, kStart + 5h), nullptr);
  late.healthy = false;
  navigation.Add(late);
  EXPECT_EQ(navigation.Find(early.satellite, kStart + 70min), nullptr);

  early.satellite.number = 2;
  early.eccentricity = 1;
  navigation.Add(early);
  EXPECT_EQ(navigation.Find(early.satellite, kStart), nullptr);
}

TEST(ErrorScale, GrowsOnlyWhileTheStatesExceedTheirModelAndOnlyToItsLimit) {
  const auto settled = [](double state_mean, double state_variance) {
    Gaussian estimate;
    const std::vector<int> states = {estimate.Add(state_mean, state_variance),
                                     estimate.Add(-state_mean, state_variance)};
    ErrorScale scale(4);
    for (int second = 0; second < 100; ++second) scale.Adapt(estimate, states, 1, {});
    return scale.value();
  };
  EXPECT_EQ(settled(3, 0.1), 4);
  EXPECT_EQ(settled(0.5, 0.1), 1);
  EXPECT_EQ(settled(0, 1), 1);  // Nothing is known of them.
}

TEST(Atmosphere, HasTheTextbookSizes) {
  EXPECT_NEAR(ZenithTroposphereM({Radians(45), 0, 0}), 2.39, 0.01);
  EXPECT_NEAR(ZenithTroposphereM({Radians(45), 0, 2000}), 1.85, 0.01);
  EXPECT_NEAR(TroposphereMapping(Radians(10)), 5.58, 0.01);

  // The delay peaks at 14:00 local time, which at 60 degrees east is kStart.
  const Klobuchar model{{2e-8}, {9e4}};
  const auto zenith_ns = [&](double longitude_deg) {
    return 1e9 / kLightSpeedMps *
           IonosphereDelayM(model, kStart, {0, Radians(longitude_deg), 0}, 0, Radians(90));
  };
  EXPECT_NEAR(zenith_ns(60), 25, 0.02);
  EXPECT_NEAR(zenith_ns(-120), 5, 0.02);
}

}  // namespace
}  // namespace wayfix::gnss::simulated
