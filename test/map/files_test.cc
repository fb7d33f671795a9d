#include <gmock/gmock.h>

#include "wayfix/base/file.h"
#include "wayfix/map/envelope.h"
#include "wayfix/map/tile_codec.h"
#include "wayfix/street/street.h"
#include "wayfix/support/errors.h"

namespace wayfix::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

TEST(TileCodec, KeepsEveryCellToTheCentimetre) {
  Tile tile;
  tile.cells.front() = {65535, 255, 127, -430.004F, 12.5F, -431.5F};
  tile.cells.back() = {1, 0, 0, 5200.126F, 0};
  const Tile decoded = DecodeTile(EncodeTile(tile));
  const Cell& first = decoded.cells.front();
  EXPECT_EQ(std::tuple(first.count, first.intensity, first.intensity_sigma),
            std::tuple(65535, 255, 127));
  EXPECT_FLOAT_EQ(first.altitude_m, -430);
  EXPECT_FLOAT_EQ(first.altitude_sigma_m, 12.5);
  EXPECT_FLOAT_EQ(first.ground_m, -431.5);
  EXPECT_FLOAT_EQ(decoded.cells.back().altitude_m, 5200.13F);
  EXPECT_FALSE(decoded.cells.back().has_ground());
  EXPECT_EQ(decoded.cells[1].count, 0);
}

TEST(TileCodec, RefusesACellBeyondTheTile) {
  Tile tile;
  tile.cells.back().count = 1;
  // Protobuf appends the columns of the second copy to those of the first.
  EXPECT_THAT(ErrorOf([&] { DecodeTile(EncodeTile(tile) + EncodeTile(tile)); }),
              HasSubstr("outside the tile"));
}

TEST(TileCodec, RefusesGroundFarFromTheEarth) {
  Tile tile;
  tile.cells.front() = {.count = 1, .ground_m = -2e7};
  EXPECT_THAT(ErrorOf([&] { DecodeTile(EncodeTile(tile)); }), HasSubstr("over 100 km"));
}

TEST(Envelope, NoDamageGivesOtherContent) {
  const std::string content = "some content, some content";
  const std::string file = Seal(kTileFile, content);
  for (size_t place = 0; place < file.size(); ++place) {
    std::string damaged = file;
    damaged[place] ^= 0x02;
    // A few bits of a zstd frame are spare.
    std::string unsealed = content;
    ErrorOf([&] { unsealed = Unseal(kTileFile, damaged); });
    EXPECT_EQ(unsealed, content) << place;
    EXPECT_THROW(Unseal(kTileFile, file.substr(0, place)), Error) << place;
  }
}

class MapFiles : public ::testing::Test {
 protected:
  StreetMap street_map{{.range_m = 8}, 0, 0};
  GridIndex index = street_map.map()->tiles().begin()->first;
  std::filesystem::path folder = street_map.folder();
};

TEST_F(MapFiles, ABadTileIsNamedWithItsCause) {
  const std::filesystem::path path = folder / TilePath(index);
  std::string file = ReadFile(path, kTileFile.max_bytes);
  const auto error_is = [&](const char* cause) {
    EXPECT_THAT(ErrorOf([&] { Map(folder).Load(index); }),
                AllOf(HasSubstr(path.string()), HasSubstr(cause)));
  };
  file.back() ^= 1;
  WriteFile(path, file);
  error_is("checksum");
  WriteFile(path, file.substr(0, 10));
  error_is("cut short");
  std::filesystem::remove(path);
  error_is("No such file");
  EXPECT_FALSE(Map(folder).Load({0, 0}));
}

TEST_F(MapFiles, ABadIndexIsNamedWithItsCause) {
  const std::filesystem::path path = folder / kIndexFileName;
  std::string file = ReadFile(path, kIndexFile.max_bytes);
  const auto open = [&] { Map{folder}; };
  file[kIndexFile.magic.size()] = 99;
  WriteFile(path, file);
  EXPECT_THAT(ErrorOf(open), HasSubstr("map.index: it has map format version 99"));
  WriteFile(path, "hello");
  EXPECT_THAT(ErrorOf(open), HasSubstr("not a wayfix map index"));
  std::filesystem::remove(path);
  EXPECT_THAT(ErrorOf(open), HasSubstr("is not a map"));
}

}  // namespace
}  // namespace wayfix::test
