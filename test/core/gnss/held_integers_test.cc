#include "core/gnss/held_integers.h"

#include <gtest/gtest.h>

#include "core/gnss/ambiguity_fixer.h"
#include "test/core/gnss/simulated_sky.h"

namespace wayfix::gnss::simulated {
namespace {

/// One epoch's float solution, with all its true integers held.
class HeldIntegers : public testing::Test {
 protected:
  HeldIntegers() {
    Navigation navigation;
    for (const Ephemeris& ephemeris : Constellations()) navigation.Add(ephemeris);
    BaseStation base;
    base.SetPosition(BasePosition());
    base.Add(Base().Observe(0), options);
    const Epoch rover = Rover().Observe(0);
    now = FormDifferences(rover.time, SurveySky(rover, navigation, options), Site(RoverPosition(0)),
                          base, options);
    filter.Update(now, std::vector<Continuity>(now.signals.size()));
    Confirm(AmbiguityFixer(now, filter, options).Resolve({}).integers, now.time, 0,
            filter.tracks());
  }

  size_t Held() const { return FormDoubleDifferences(now, filter.tracks()).held.size(); }

  RtkOptions options;
  Differences now;
  FloatFilter filter{options};
};

TEST_F(HeldIntegers, StayWhileTheyFit) {
  const size_t before = Held();
  ASSERT_GT(before, 20U);
  ReviewHeld(now, options, filter);
  EXPECT_EQ(Held(), before);
}

TEST_F(HeldIntegers, OneThatIsWrongGoesAloneEvenIfItIsTheReference) {
  const size_t before = Held();
  const size_t reference = FormDoubleDifferences(now, filter.tracks()).held.at(0).reference;
  filter.tracks()[reference].ambiguity->integer += 1;
  ReviewHeld(now, options, filter);
  EXPECT_FALSE(filter.tracks()[reference].ambiguity);
  EXPECT_EQ(Held(), before - 1);
}

TEST_F(HeldIntegers, ThoseOfAnotherPlaceAreOverturned) {
  for (size_t index = 0; index < now.signals.size(); ++index) {
    const SingleDifference& signal = now.signals[index];
    filter.tracks()[index].ambiguity->integer +=
        std::round(1.3 * signal.gradient.y() / signal.wavelength_m);
  }
  ReviewHeld(now, options, filter);
  EXPECT_EQ(Held(), 0U);
}

}  // namespace
}  // namespace wayfix::gnss::simulated
