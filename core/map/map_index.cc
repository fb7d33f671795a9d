#include "core/map/map_index.h"

#include <algorithm>

#include "core/base/compression.h"
#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/wire.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix {
namespace {

std::vector<RoadLevel> LevelsOf(const v1::MapIndex::Tile& tile) {
  constexpr int kMaxHeightM = 100'000;
  const auto metres = [](uint32_t length_mm) { return std::min(length_mm / 1e3F, kMaxDoubtM); };
  std::vector<RoadLevel> levels;
  for (const v1::MapIndex::Level& level : tile.levels()) {
    if (levels.size() == Tile::kMaxLevels || level.lowest_m() < -kMaxHeightM ||
        level.highest_m() > kMaxHeightM || level.lowest_m() > level.highest_m()) {
      throw Error("it is damaged: tile {}, {} has senseless levels", tile.east(), tile.north());
    }
    levels.push_back(
        {level.lowest_m(), level.highest_m(), {metres(level.blur_mm()), metres(level.earth_mm())}});
  }
  return levels;
}

StoredIndex ParseIndex(std::string_view file) {
  constexpr int kMaxTileNumber = 1 << 20;  // 33,000 km.
  // A million tiles have a dozen fields each.
  constexpr wire::Limits kLimits{.bytes = kIndexFile.max_bytes, .fields = size_t{13} << 20};
  const Unsealed unsealed = Unseal(kIndexFile, file);
  v1::MapIndex message;
  if (!wire::Parse(unsealed.content, message, kLimits) || message.tiles().empty()) {
    throw Error("it is damaged: it lists no tiles");
  }
  if (message.cell_size_m() != kCellSizeM || message.tile_cells() != Tile::kSide) {
    throw Error("it has cells of {} m in tiles of {}, where {} m and {} are needed",
                message.cell_size_m(), message.tile_cells(), kCellSizeM, Tile::kSide);
  }
  StoredIndex index{{.grid = message.utm_zone() == 0 && unsealed.version >= 3
                                 ? Grid::Local()
                                 : Grid(static_cast<int>(message.utm_zone()), message.north()),
                     .totals = {message.sweeps(),
                                message.points(),
                                {message.logs().begin(), message.logs().end()},
                                message.disagreement_mm()},
                     .map_crc = message.map_crc(),
                     .bookmark = {message.job(), message.logs_done(), message.sweeps_done()}},
                    unsealed.version,
                    Crc32(file)};
  for (const v1::MapIndex::Tile& tile : message.tiles()) {
    if (std::min(tile.east(), tile.north()) < -kMaxTileNumber ||
        std::max(tile.east(), tile.north()) > kMaxTileNumber) {
      throw Error("it is damaged: tile {}, {} is off the earth", tile.east(), tile.north());
    }
    index.tiles[{tile.east(), tile.north()}] = {tile.occupied_cells(), tile.file_bytes(),
                                                tile.file_crc(), tile.surfels(), LevelsOf(tile)};
  }
  return index;
}

}  // namespace

size_t TileEntry::LevelAt(double height_m) const {
  size_t level = 0;
  while (level + 1 < levels.size() &&
         2 * height_m > levels[level].highest_m + levels[level + 1].lowest_m) {
    ++level;
  }
  return level;
}

StoredIndex ReadMapIndex(const std::filesystem::path& path) {
  const std::string file = ReadFile(path, kIndexFile.max_bytes);
  try {
    return ParseIndex(file);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

uint32_t WriteMapIndex(const std::filesystem::path& path, const MapIndex& index) {
  v1::MapIndex message;
  message.set_utm_zone(index.grid.zone());
  message.set_north(index.grid.north());
  message.set_cell_size_m(kCellSizeM);
  message.set_tile_cells(Tile::kSide);
  message.set_sweeps(index.totals.sweeps);
  message.set_points(index.totals.points);
  message.mutable_logs()->Add(index.totals.logs.begin(), index.totals.logs.end());
  message.set_disagreement_mm(index.totals.disagreement_mm);
  message.set_map_crc(index.map_crc);
  message.set_job(index.bookmark.job);
  message.set_logs_done(index.bookmark.logs_done);
  message.set_sweeps_done(index.bookmark.sweeps_done);
  for (const auto& [place, entry] : index.tiles) {
    v1::MapIndex::Tile& tile = *message.add_tiles();
    tile.set_east(place.east);
    tile.set_north(place.north);
    tile.set_occupied_cells(entry.occupied_cells);
    tile.set_file_bytes(entry.file_bytes);
    tile.set_file_crc(entry.file_crc);
    tile.set_surfels(entry.surfels);
    for (const RoadLevel& level : entry.levels) {
      v1::MapIndex::Level& stored = *tile.add_levels();
      stored.set_lowest_m(level.lowest_m);
      stored.set_highest_m(level.highest_m);
      stored.set_blur_mm(std::lround(1e3 * level.doubt.blur_m));
      stored.set_earth_mm(std::lround(1e3 * level.doubt.earth_m));
    }
  }
  const std::string file = Seal(kIndexFile, {message.SerializeAsString()});
  WriteFile(path, file);
  return Crc32(file);
}

std::string ReadListedFile(const std::filesystem::path& path, const MapFileKind& kind,
                           const TileEntry& entry) {
  std::string file = ReadFile(path, kind.max_bytes);
  if (file.size() != entry.file_bytes) {
    throw Error("{}: it is cut short or from another map: it has {} bytes, not {}", path.string(),
                file.size(), entry.file_bytes);
  }
  if (Crc32(file) != entry.file_crc) {
    throw Error("{}: it is damaged or from another map: its checksum does not match the index",
                path.string());
  }
  return file;
}

}  // namespace wayfix
