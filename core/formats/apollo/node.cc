#include "core/formats/apollo/node.h"

#include <zlib.h>

#include <algorithm>
#include <cmath>

#include "core/base/bytes.h"

namespace wayfix::apollo {
namespace {

/// Values of two bytes have a plane for the high one, then one for the low.
enum Plane { kSamples, kIntensity, kSpread, kAltitude = 4, kGround = 6, kPlanes = 8 };

constexpr size_t kBodyHeaderBytes = 24;

std::string Inflated(std::string_view compressed, size_t size) {
  std::string bytes(size, '\0');
  uLongf written = size;
  const int status =
      uncompress(reinterpret_cast<Bytef*>(bytes.data()), &written,
                 reinterpret_cast<const Bytef*>(compressed.data()), compressed.size());
  if (status != Z_OK || written != size) {
    throw Error("it is damaged, or no node of a lossy map: it does not unpack to {} bytes", size);
  }
  return bytes;
}

}  // namespace

Node::Node(std::string_view file, const MapConfig& config)
    : columns_(config.node_tiles.east * Tile::kSide),
      cells_(columns_ * config.node_tiles.north * Tile::kSide) {
  ByteReader header(file);
  header.Read<uint32_t>();  // The resolution's id.
  zone_ = header.Read<int32_t>();
  index_.north = header.Read<int32_t>();
  index_.east = header.Read<int32_t>();
  const std::string_view body = header.Take(header.Read<uint32_t>());
  planes_ =
      config.compressed ? Inflated(body, kBodyHeaderBytes + kPlanes * cells_) : std::string(body);

  ByteReader reader(planes_);
  const auto rows = reader.Read<uint32_t>();
  const auto columns = reader.Read<uint32_t>();
  least_altitude_m_ = reader.Read<float>();
  reader.Read<float>();  // The greatest, as after the next.
  least_ground_m_ = reader.Read<float>();
  reader.Read<float>();
  if (columns != columns_ || rows != cells_ / columns_ ||
      reader.rest().size() != kPlanes * cells_) {
    throw Error("it has {} by {} cells in {} bytes, which is not the node size of config.xml",
                columns, rows, reader.rest().size());
  }
  planes_.erase(0, kBodyHeaderBytes);
}

Tile Node::Cut(GridIndex tile, double height_offset_m) const {
  constexpr double kStepM = 0.04;
  constexpr int kUnknown = 0xFFFF;
  constexpr double kMaxSigma = 127;
  Tile result;
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const size_t place = (tile.north * Tile::kSide + offset / Tile::kSide) * columns_ +
                         tile.east * Tile::kSide + offset % Tile::kSide;
    const auto byte = [&](int plane) {
      return static_cast<uint8_t>(planes_[plane * cells_ + place]);
    };
    const auto word = [&](int plane) { return byte(plane) << 8 | byte(plane + 1); };
    if (byte(kSamples) == 0) continue;
    const auto altitude_m = [&](float least_m, Plane plane) {
      const double sum_m = least_m + kStepM * word(plane) + height_offset_m;
      if (!(std::abs(sum_m) < 2e4)) throw Error("it has a cell at an altitude of {:g} m", sum_m);
      return static_cast<float>(sum_m);
    };
    const double sigma = (1023.0 / std::max(word(kSpread), 1) - 1) / 4;
    result.cells[offset] = {
        .count = byte(kSamples),
        .intensity = byte(kIntensity),
        .intensity_sigma = static_cast<uint8_t>(std::lround(std::clamp(sigma, 0.0, kMaxSigma))),
        .altitude_m = altitude_m(least_altitude_m_, kAltitude),
        .ground_m = word(kGround) == kUnknown ? NAN : altitude_m(least_ground_m_, kGround)};
  }
  return result;
}

}  // namespace wayfix::apollo
