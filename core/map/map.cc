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
}

std::optional<Tile> Map::Load(GridIndex index) const {
  const auto entry = tiles().find(index);
  if (entry == tiles().end()) return std::nullopt;
  const std::filesystem::path path = folder_ / TilePath(index);
  const std::string file = ReadListedFile(path, kTileFile, entry->second);
  try {
    const auto [version, content] = Unseal(kTileFile, file);
    return version == 1 ? DecodeTileVersion1(content) : DecodeTile(content);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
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
