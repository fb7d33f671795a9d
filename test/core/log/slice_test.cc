#include "core/log/slice.h"

#include <gmock/gmock.h>

#include "test/support/errors.h"

namespace wayfix::test {
namespace {

std::string SliceOfDigits(std::string_view text, uint64_t skipped = 0, uint64_t stride = 1) {
  Slice slice = Slice::Parse(text);
  if (skipped > 0 || stride > 1) slice = slice.Thinned(10, skipped, stride);
  std::string digits;
  for (uint64_t i = 0; i < 10; ++i) {
    if (slice.Contains(i, 10)) digits += std::to_string(i);
  }
  EXPECT_EQ(slice.Count(10), digits.size()) << text;
  return digits;
}

TEST(Slice, TakesWhatPythonTakes) {
  EXPECT_EQ(SliceOfDigits(":"), "0123456789");
  EXPECT_EQ(SliceOfDigits("1::2"), "13579");
  EXPECT_EQ(SliceOfDigits("2:9:3"), "258");
  EXPECT_EQ(SliceOfDigits("-3:"), "789");
  EXPECT_EQ(SliceOfDigits(":-8"), "01");
  EXPECT_EQ(SliceOfDigits("-9223372036854775808:99:4"), "048");
  EXPECT_EQ(SliceOfDigits("7:3"), "");
  EXPECT_EQ(SliceOfDigits("4"), "4");
  EXPECT_EQ(SliceOfDigits("-1"), "9");
  EXPECT_EQ(SliceOfDigits("-2"), "8");
}

TEST(Slice, ThinsAsASliceOfASliceDoes) {
  EXPECT_EQ(SliceOfDigits("1::2", 1, 3), "39");
  EXPECT_EQ(SliceOfDigits("-6:-1", 2, 1), "678");
  EXPECT_EQ(SliceOfDigits("1::2", 5, 1), "");
  EXPECT_EQ(SliceOfDigits("3::9223372036854775807", 0, 4), "3");
}

TEST(Slice, RefusesWhatIsNone) {
  for (const char* text : {"", "a:b", "1:2:3:4", "1.5:", "::0", "::-1", "99999999999999999999:"}) {
    EXPECT_THAT(ErrorOf([&] { Slice::Parse(text); }), ::testing::HasSubstr("slice")) << text;
  }
}

}  // namespace
}  // namespace wayfix::test
