#include "core/base/text.h"

#include <gmock/gmock.h>

#include "test/support/errors.h"

namespace wayfix::test {
namespace {

using namespace std::string_view_literals;

TEST(DecodeText, GivesOneTextForEveryEncodingAndLineEnd) {
  for (const std::string_view bytes :
       {"x\ny\n"sv, "x\r\ny\r\n"sv, "x\ry\r"sv, "\xEF\xBB\xBFx\ny\n"sv,
        "\xFF\xFEx\0\r\0\n\0y\0\n\0"sv, "\xFE\xFF\0x\0\n\0y\0\n"sv, "x\0\n\0y\0\n\0"sv}) {
    EXPECT_EQ(DecodeText(bytes), "x\ny\n");
  }
}

TEST(DecodeText, RefusesBinaryData) {
  EXPECT_EQ(ErrorOf([] { DecodeText("\x89PNG\0\0"sv); }), "it is not a text file");
}

TEST(ParseNumber, TakesOnlyWholeFiniteNumbers) {
  EXPECT_EQ(ParseNumber(" +1.5e1\t"), 15);
  for (const char* text : {"", "1.5m", "1,5", "nan", "inf", "+-1", "1e999"}) {
    EXPECT_EQ(ParseNumber(text), std::nullopt) << text;
  }
}

TEST(Split, KeepsEmptyPieces) {
  EXPECT_THAT(Split("a::b:", ':'), ::testing::ElementsAre("a", "", "b", ""));
}

}  // namespace
}  // namespace wayfix::test
