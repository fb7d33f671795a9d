#include "wayfix/map/map.h"

#include <algorithm>
#include <utility>

#include "wayfix/base/compression.h"
#include "wayfix/base/error.h"
#include "wayfix/base/file.h"
#include "wayfix/map/envelope.h"
#include "wayfix/map/tile_codec.h"
#include "wayfix/v1/map.pb.h"
#include "wayfix/wire/parse.h"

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
  const std::string file = ReadFile(path, kIndexFile.max_bytes);
  try {
    ReadIndex(file);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

void Map::ReadIndex(std::string_view file) {
  constexpr int kMaxTileNumber = 1 << 20;  // 33,000 km.
  // A million tiles have six fields each.
  constexpr wire::Limits kLimits{.bytes = kIndexFile.max_bytes, .fields = size_t{6} << 20};
  v1::MapIndex index;
  if (!wire::Parse(Unseal(kIndexFile, file), index, kLimits) || index.tiles().empty()) {
    throw Error("it is damaged: it lists no tiles");
  }
  if (index.cell_size_m() != kCellSizeM || index.tile_cells() != Tile::kSide) {
    throw Error("it has cells of {} m in tiles of {}, where {} m and {} are needed",
                index.cell_size_m(), index.tile_cells(), kCellSizeM, Tile::kSide);
  }
  grid_ = Grid(static_cast<int>(index.utm_zone()), index.north());
  for (const v1::MapIndex::Tile& tile : index.tiles()) {
    if (std::min(tile.east(), tile.north()) < -kMaxTileNumber ||
        std::max(tile.east(), tile.north()) > kMaxTileNumber) {
      throw Error("it is damaged: tile {}, {} is off the earth", tile.east(), tile.north());
    }
    tiles_[{tile.east(), tile.north()}] = {tile.occupied_cells(), tile.file_bytes(),
                                           tile.file_crc()};
  }
  sweeps_ = index.sweeps();
  points_ = index.points();
}

std::optional<Tile> Map::Load(GridIndex index) const {
  const auto entry = tiles_.find(index);
  if (entry == tiles_.end()) return std::nullopt;
  const std::filesystem::path path = folder_ / TilePath(index);
  const std::string file = ReadFile(path, kTileFile.max_bytes);
  try {
    if (file.size() != entry->second.file_bytes) {
      throw Error("it is cut short or from another map: it has {} bytes, not {}", file.size(),
                  entry->second.file_bytes);
    }
    if (Crc32(file) != entry->second.file_crc) {
      throw Error("it is damaged or from another map: its checksum does not match the index");
    }
    return DecodeTile(Unseal(kTileFile, file));
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

TileBounds Map::bounds() const {
  TileBounds bounds{tiles_.begin()->first, tiles_.rbegin()->first};
  for (const auto& [index, entry] : tiles_) {
    bounds.low.north = std::min(bounds.low.north, index.north);
    bounds.high.north = std::max(bounds.high.north, index.north);
  }
  return bounds;
}

}  // namespace wayfix
