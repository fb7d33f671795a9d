#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <random>

#include "core/base/file.h"
#include "core/map/envelope.h"
#include "core/map/tile_codec.h"
#include "test/support/errors.h"
#include "test/support/street/old_map.h"
#include "test/support/street/street.h"

namespace wayfix::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

std::string Joined(const std::vector<std::string>& pieces) {
  return fmt::format("{}", fmt::join(pieces, ""));
}

/// Ground on a slope, with gaps, bushes and walls, and values of every size.
Tile RandomTile(uint32_t seed) {
  std::mt19937 random(seed);
  const auto up_to = [&](int bits) { return random() % (1U << random() % (bits + 1)); };
  Tile tile;
  for (int offset = 0; offset < Tile::kCells; offset += 1 + up_to(5)) {
    const float ground_m = -3 + 1e-4F * offset + 1e-3F * up_to(6);
    tile.cells[offset] = {static_cast<uint16_t>(std::max<int>(1, up_to(16))),
                          static_cast<uint8_t>(up_to(8)),
                          static_cast<uint8_t>(up_to(7)),
                          ground_m + 1e-3F * up_to(14),
                          1e-3F * up_to(12),
                          random() % 4 == 0 ? NAN : ground_m};
  }
  return tile;
}

bool IsWithinRounding(const Cell& exact, const Cell& stored) {
  if (exact.count == 0) return stored.count == 0;
  // The floor of a square metre is within 0.2 m of this tile's ground.
  const float height_m = exact.has_ground() ? exact.altitude_m - exact.ground_m + 0.2F : 17;
  return stored.count >= exact.count / 2 && stored.count <= 2 * exact.count &&
         std::abs(stored.intensity - exact.intensity) <= exact.intensity / 16 &&
         (exact.count == 1 || std::abs(stored.intensity_sigma - exact.intensity_sigma) <=
                                  2 + stored.intensity_sigma / 4) &&
         std::abs(stored.altitude_m - exact.altitude_m) <=
             0.0101 + (height_m < 0.64 ? 0 : height_m / 32) &&
         stored.has_ground() == exact.has_ground() &&
         (!exact.has_ground() || std::abs(stored.ground_m - exact.ground_m) <= 0.0101);
}

TEST(TileCodec, RoundsNoMoreThanItSays) {
  for (const uint32_t seed : {1, 2, 3}) {
    const Tile tile = RandomTile(seed);
    const Tile decoded = DecodeTile(Joined(EncodeTile(tile)));
    const auto [exact, stored] = std::ranges::mismatch(tile.cells, decoded.cells, IsWithinRounding);
    EXPECT_EQ(exact - tile.cells.begin(), Tile::kCells) << "seed " << seed;
  }
}

TEST(TileCodec, KeepsTheExtremes) {
  Tile tile;
  tile.cells.front() = {65535, 255, 127, -430.004F, 12.5F, -430.2F};
  tile.cells.back() = {1, 0, 0, 5200.126F, 0};
  const Tile decoded = DecodeTile(Joined(EncodeTile(tile)));
  const Cell& first = decoded.cells.front();
  EXPECT_EQ(std::tuple(first.count, first.intensity, first.intensity_sigma),
            std::tuple(65535, 255, 128));
  EXPECT_FLOAT_EQ(first.altitude_m, -430);
  EXPECT_FLOAT_EQ(first.altitude_sigma_m, 10.24F);
  EXPECT_FLOAT_EQ(first.ground_m, -430.2F);
  EXPECT_FLOAT_EQ(decoded.cells.back().altitude_m, 5200.12F);
  EXPECT_FALSE(decoded.cells.back().has_ground());
  EXPECT_EQ(decoded.cells[1].count, 0);
}

TEST(TileCodec, RefusesColumnsOfAnotherTile) {
  const std::vector<std::string> own = EncodeTile(RandomTile(1));
  const std::vector<std::string> other = EncodeTile(RandomTile(2));
  for (const size_t column : {0, 2, 6, 10}) {
    std::vector<std::string> mixed = own;
    mixed[column] = other[column];
    EXPECT_THAT(ErrorOf([&] { DecodeTile(Joined(mixed)); }), HasSubstr("damaged")) << column;
  }
}

TEST(TileCodec, RefusesGroundFarFromTheEarth) {
  Tile tile;
  tile.cells.front() = {.count = 1, .ground_m = -2e7};
  EXPECT_THAT(ErrorOf([&] { EncodeTile(tile); }), HasSubstr("over 100 km"));
}

TEST(TileCodec, RefusesTheSameFaultsInVersion1) {
  Tile tile;
  tile.cells.back().count = 1;
  // Protobuf appends the columns of the second copy to those of the first.
  EXPECT_THAT(
      ErrorOf([&] { DecodeTileVersion1(EncodeTileVersion1(tile) + EncodeTileVersion1(tile)); }),
      HasSubstr("outside the tile"));
  tile.cells.back().ground_m = -2e7;
  EXPECT_THAT(ErrorOf([&] { DecodeTileVersion1(EncodeTileVersion1(tile)); }),
              HasSubstr("over 100 km"));
}

TEST(TileSums, LoseNothingWhenStored) {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  TileSums sums;
  for (int point = 0; point < 3000; ++point) {
    const double altitude_m = (point % 2 == 0 ? 8000 : -400) + 1e-3 * (random() % 5000);
    sums.Add(2 * (random() % 300) + point % 2, random() % 256, altitude_m, random() % 2 == 0);
    sums.Vote(random() % Tile::kCells, random() % 2 == 0, 10);
  }
  const Tile before = sums.Statistics();
  const TileSums stored = TileSums::Decode(Joined(sums.Encode()));
  const auto sigmas = [](const Cell& cell) {
    return std::tuple(cell.count, cell.intensity_sigma, cell.altitude_m, cell.altitude_sigma_m);
  };
  EXPECT_TRUE(std::ranges::equal(stored.Statistics().cells, before.cells, {}, sigmas, sigmas));
  EXPECT_EQ(stored.Encode(), sums.Encode());
}

TEST(Envelope, NoDamageGivesOtherContent) {
  const std::string content = "some content, some content";
  const std::string file = Seal(kTileFile, {content.substr(0, 5), "", content.substr(5)});
  for (size_t place = 0; place < file.size(); ++place) {
    std::string damaged = file;
    damaged[place] ^= 0x02;
    // A few bits of a zstd frame are spare.
    std::string unsealed = content;
    ErrorOf([&] { unsealed = Unseal(kTileFile, damaged).content; });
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
