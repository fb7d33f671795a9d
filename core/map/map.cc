#include "core/map/map.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/map/tile_codec.h"

namespace wayfix {

Map::Map(std::filesystem::path folder) : folder_(std::move(folder)) {
  const std::filesystem::path path = folder_ / kIndexFileName;
  std::error_code ignored;
  if (!std::filesystem::exists(folder_, ignored)) {
    throw Error("{}: cannot open: there is no such folder", folder_.string());
  }
  if (!std::filesystem::exists(path, ignored)) {
    throw Error("{}: is not a map: a map is a folder with a {}, made by `wayfix map build`",
                folder_.string(), kIndexFileName);
  }
  index_ = ReadMapIndex(path);
  for (auto& [index, entry] : index_.tiles) {
    if (entry.levels.empty()) entry.levels.emplace_back();
  }
}

template <typename Decoder>
auto Map::Decode(GridIndex index, const Decoder& decode) const {
  const std::filesystem::path path = folder_ / TilePath(index);
  const std::string file = ReadListedFile(path, kTileFile, tiles().at(index));
  try {
    return decode(Unseal(kTileFile, file));
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

std::optional<Tile> Map::Load(GridIndex index, size_t level) const {
  if (!tiles().contains(index)) return std::nullopt;
  Tile tile = Decode(index, [level](const Unsealed& file) {
    return file.version == 1 ? DecodeTileVersion1(file.content) : DecodeTile(file.content, level);
  });
  tile.level = tiles().at(index).levels.at(level);
  return tile;
}

std::vector<Surfel> Map::LoadSurfels(GridIndex index, size_t level) const {
  if (!tiles().contains(index) || tiles().at(index).surfels == 0) return {};
  return Decode(index,
                [level](const Unsealed& file) { return DecodeSurfels(file.content, level); });
}

MapDoubt Map::DoubtOf(GridIndex index, size_t level) const {
  MapDoubt doubt = tiles().at(index).levels.at(level).doubt;
  doubt.blur_m = std::max(doubt.blur_m, std::min(index_.totals.disagreement_mm / 1e3F, kMaxDoubtM));
  return doubt;
}

MapDoubt Map::TypicalDoubt() const {
  Eigen::Vector3d sums = Eigen::Vector3d::Zero();
  for (const auto& [index, entry] : tiles()) {
    const MapDoubt doubt = DoubtOf(index, 0);
    sums += (entry.occupied_cells + 1.0) * Eigen::Vector3d(doubt.blur_m, doubt.earth_m, 1);
  }
  return {static_cast<float>(sums[0] / sums[2]), static_cast<float>(sums[1] / sums[2])};
}

TileBounds Map::bounds() const {
  TileBounds bounds{tiles().begin()->first, tiles().rbegin()->first};
  for (const auto& [index, entry] : tiles()) {
    bounds.low.north = std::min(bounds.low.north, index.north);
    bounds.high.north = std::max(bounds.high.north, index.north);
  }
  return bounds;
}

}  // namespace wayfix
