#include "core/base/options.h"

#include <gmock/gmock.h>

#include <cmath>

#include "test/support/errors.h"

namespace wayfix::test {
namespace {

struct Inner {
  double gain = 1;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("gain", gain, Range{0, 2});
  }
};

struct Outer {
  bool enabled = true;
  Inner inner;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("enabled", enabled);
    visit("inner", inner);
  }
  void Check() const {
    if (enabled && inner.gain == 0) throw Error("enabled needs a gain");
  }
};

TEST(Validate, NamesTheSettingByItsPath) {
  EXPECT_EQ(Validate(Outer{}).inner.gain, 1);
  EXPECT_EQ(ErrorOf([] { Validate(Outer{.inner = {3}}, "outer."); }),
            "outer.inner.gain is 3, but must be between 0 and 2");
  EXPECT_THAT(ErrorOf([] { Validate(Outer{.inner = {NAN}}); }), ::testing::HasSubstr("is nan"));
  EXPECT_EQ(ErrorOf([] { Validate(Outer{.inner = {0}}); }), "enabled needs a gain");
}

}  // namespace
}  // namespace wayfix::test
