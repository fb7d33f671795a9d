#include "core/base/bytes.h"

#include <gmock/gmock.h>

#include "core/base/compression.h"
#include "test/support/errors.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;

TEST(Bytes, AreLittleEndianAndBounded) {
  std::string bytes;
  AppendBytes(bytes, uint16_t{0x4142});
  EXPECT_EQ(bytes, "BA");
  ByteReader reader(bytes);
  EXPECT_THAT(ErrorOf([&] { reader.Read<uint32_t>(); }), HasSubstr("cut short"));
  EXPECT_EQ(reader.Read<uint16_t>(), 0x4142);
}

TEST(Crc32, GivesTheStandardCheckValueInPieces) {
  EXPECT_EQ(Crc32("6789", Crc32({}, Crc32("12345"))), 0xCBF43926U);
}

TEST(Zstd, RefusesAWrongSizeAndDamage) {
  const std::string text(1000, 'x');
  const std::string packed = ZstdCompress(text, 3);
  EXPECT_EQ(ZstdDecompress(packed, text.size()), text);
  EXPECT_THAT(ErrorOf([&] { ZstdDecompress(packed, 1001); }), HasSubstr("not the stated 1001"));
  EXPECT_THAT(ErrorOf([&] { ZstdDecompress(packed.substr(0, 9), 1000); }), HasSubstr("damaged"));
}

}  // namespace
}  // namespace wayfix::test
