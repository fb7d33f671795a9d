#include "core/map/render.h"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/error.h"

namespace wayfix {
namespace {

using Colour = std::array<float, 3>;

/// NaN where the cell has no such value.
float ValueOf(const Cell& cell, MapLayer layer) {
  if (cell.count == 0) return NAN;
  switch (layer) {
    case MapLayer::kIntensity:
      return cell.intensity;
    case MapLayer::kIntensitySigma:
      return cell.intensity_sigma;
    case MapLayer::kAltitude:
      return cell.altitude_m;
    case MapLayer::kAltitudeSigma:
      return cell.altitude_sigma_m;
    case MapLayer::kGround:
      return cell.ground_m;
    case MapLayer::kCount:
      return cell.count;
  }
  return NAN;
}

/// Grey for intensity, as the LiDAR sees it; for the rest a ramp that rises steadily in lightness.
Colour ColourOf(float share, MapLayer layer) {
  if (layer == MapLayer::kIntensity) return {255 * share, 255 * share, 255 * share};
  constexpr std::array<Colour, 4> kRamp = {
      {{35, 20, 90}, {35, 115, 150}, {95, 195, 110}, {255, 235, 90}}};
  const float place = share * (kRamp.size() - 1);
  const size_t below = std::min(static_cast<size_t>(place), kRamp.size() - 2);
  Colour colour;
  for (size_t channel = 0; channel < colour.size(); ++channel) {
    colour[channel] = std::lerp(kRamp[below][channel], kRamp[below + 1][channel], place - below);
  }
  return colour;
}

struct PixelMean {
  float value = 0;
  uint32_t cells = 0;
};

void Colourize(const std::vector<PixelMean>& pixels, MapLayer layer, MapImage& image) {
  image.rgba.assign(4 * pixels.size(), 0);
  std::vector<float> values;
  for (const PixelMean& pixel : pixels) {
    if (pixel.cells > 0) values.push_back(pixel.value);
  }
  if (values.empty()) return;
  std::ranges::sort(values);
  image.low = values[values.size() / 100];
  image.high = values[values.size() - 1 - values.size() / 100];

  const double span = std::max(image.high - image.low, 1e-6);
  for (size_t index = 0; index < pixels.size(); ++index) {
    if (pixels[index].cells == 0) continue;
    const double share = std::clamp((pixels[index].value - image.low) / span, 0.0, 1.0);
    const Colour colour = ColourOf(static_cast<float>(share), layer);
    for (size_t channel = 0; channel < colour.size(); ++channel) {
      image.rgba[4 * index + channel] = static_cast<uint8_t>(std::lround(colour[channel]));
    }
    image.rgba[4 * index + 3] = 255;
  }
}

}  // namespace

MapImage RenderMap(const Map& map, MapLayer layer, int max_side,
                   const std::function<void(double)>& on_progress) {
  const auto [low, high] = map.bounds();
  const int last_column = (high.east - low.east + 1) * Tile::kSide - 1;
  const int last_row = (high.north - low.north + 1) * Tile::kSide - 1;
  int shift = 0;
  while (std::max(last_column, last_row) >> shift >= std::max(max_side, 1)) ++shift;
  MapImage image{.width = (last_column >> shift) + 1,
                 .height = (last_row >> shift) + 1,
                 .pixel_size_m = std::ldexp(double{kCellSizeM}, shift),
                 .west_m = double{kCellSizeM} * Tile::kSide * low.east,
                 .north_m = double{kCellSizeM} * Tile::kSide * (high.north + 1)};

  std::vector<PixelMean> pixels(static_cast<size_t>(image.width) * image.height);
  size_t done = 0;
  for (const auto& [index, entry] : map.tiles()) {
    const Tile tile = map.Load(index).value();
    for (int offset = 0; offset < Tile::kCells; ++offset) {
      const float value = ValueOf(tile.cells[offset], layer);
      if (std::isnan(value)) continue;
      const int column = (index.east - low.east) * Tile::kSide + offset % Tile::kSide;
      const int row = last_row - (index.north - low.north) * Tile::kSide - offset / Tile::kSide;
      PixelMean& mean = pixels[static_cast<size_t>(row >> shift) * image.width + (column >> shift)];
      mean.cells += 1;
      mean.value += (value - mean.value) / mean.cells;
    }
    on_progress(static_cast<double>(++done) / map.tiles().size());
  }
  Colourize(pixels, layer, image);
  return image;
}

std::string EncodePng(const MapImage& image) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = image.width;
  png.height = image.height;
  png.format = PNG_FORMAT_RGBA;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.rgba.data(), 0, nullptr) == 0) {
    throw Error("libpng cannot write the picture: {}", static_cast<const char*>(png.message));
  }
  bytes.resize(size);
  return bytes;
}

std::string EncodeWorldFile(const MapImage& image) {
  const double size_m = image.pixel_size_m;
  return fmt::format("{}\n0\n0\n{}\n{}\n{}\n", size_m, -size_m, image.west_m + size_m / 2,
                     image.north_m - size_m / 2);
}

}  // namespace wayfix
