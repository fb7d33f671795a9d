#include "core/map/render.h"

#include <gtest/gtest.h>
#include <png.h>

#include "core/mapping/map_writer.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

/// Two tiles on a diagonal: a dark cell in the far south-west, and a bright one in the north-east.
MapImage RenderCorners(int max_side) {
  const ScratchFolder scratch;
  MapWriter writer(scratch / "map");
  Tile south_west;
  Tile north_east;
  south_west.cells.front() = {.count = 1, .intensity = 10};
  north_east.cells.back() = {.count = 1, .intensity = 90};
  writer.Add({10, 20}, south_west);
  writer.Add({11, 22}, north_east);
  writer.Commit({32, true}, {1, 2});
  return RenderMap(Map(scratch / "map"), MapLayer::kIntensity, max_side, [](double /*share*/) {});
}

TEST(RenderMap, PutsNorthUpAndSurvivesPng) {
  const MapImage image = RenderCorners(4096);
  const std::string file = EncodePng(image);
  png_image png{.version = PNG_IMAGE_VERSION};
  ASSERT_TRUE(png_image_begin_read_from_memory(&png, file.data(), file.size()));
  std::vector<uint32_t> pixels(png.width * png.height);
  ASSERT_TRUE(png_image_finish_read(&png, nullptr, pixels.data(), 0, nullptr));
  ASSERT_EQ(std::pair(png.width, png.height), std::pair(512U, 768U));
  EXPECT_EQ(pixels[511], 0xFFFFFFFF);
  EXPECT_EQ(pixels[767 * 512], 0xFF000000);
  EXPECT_EQ(pixels[0], 0);
  EXPECT_EQ(EncodeWorldFile(image), "0.125\n0\n0\n-0.125\n320.0625\n735.9375\n");
}

TEST(RenderMap, ShrinksALargeMap) {
  const MapImage image = RenderCorners(200);
  EXPECT_EQ(image.height, 192);
  EXPECT_EQ(image.pixel_size_m, 0.5);
}

}  // namespace
}  // namespace wayfix::test
