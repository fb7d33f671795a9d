#include "wayfix/map/map_writer.h"

#include <algorithm>

#include "wayfix/base/compression.h"
#include "wayfix/map/envelope.h"
#include "wayfix/map/tile_codec.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix {
namespace {

bool IsMapEntry(const std::filesystem::path& path) {
  return path == kIndexFileName || path == kTileFolderName ||
         (path.parent_path() == kTileFolderName && path.extension() == kTileExtension);
}

}  // namespace

MapWriter::MapWriter(const std::filesystem::path& folder) : output_(folder, "map", IsMapEntry) {
  std::filesystem::create_directory(output_.staging() / kTileFolderName);
}

void MapWriter::Add(GridIndex index, const Tile& tile) {
  const std::string file = Seal(kTileFile, EncodeTile(tile));
  WriteFile(output_.staging() / TilePath(index), file);
  const auto empty_cells = std::ranges::count(tile.cells, 0, &Cell::count);
  tiles_[index] = {static_cast<uint32_t>(Tile::kCells - empty_cells), file.size(), Crc32(file)};
}

void MapWriter::Commit(const Grid& grid, uint64_t sweeps, uint64_t points) {
  v1::MapIndex message;
  message.set_utm_zone(grid.zone());
  message.set_north(grid.north());
  message.set_cell_size_m(kCellSizeM);
  message.set_tile_cells(Tile::kSide);
  message.set_sweeps(sweeps);
  message.set_points(points);
  for (const auto& [index, entry] : tiles_) {
    v1::MapIndex::Tile& tile = *message.add_tiles();
    tile.set_east(index.east);
    tile.set_north(index.north);
    tile.set_occupied_cells(entry.occupied_cells);
    tile.set_file_bytes(entry.file_bytes);
    tile.set_file_crc(entry.file_crc);
  }
  WriteFile(output_.staging() / kIndexFileName, Seal(kIndexFile, message.SerializeAsString()));
  output_.Commit();
}

}  // namespace wayfix
