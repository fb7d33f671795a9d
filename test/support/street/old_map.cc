#include "test/support/street/old_map.h"

#include "core/base/compression.h"
#include "core/base/file.h"
#include "core/mapping/sums_folder.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix::test {
namespace {

int32_t ToCentimetres(float length_m) { return static_cast<int32_t>(std::lround(length_m * 1e2)); }

}  // namespace

std::string EncodeTileVersion1(const Tile& tile) {
  v1::TileCells columns;
  uint32_t gap = 0;
  int32_t previous_cm = 0;
  for (const Cell& cell : tile.cells) {
    if (cell.count == 0) {
      ++gap;
      continue;
    }
    const int32_t altitude_cm = ToCentimetres(cell.altitude_m);
    columns.add_gap(gap);
    columns.add_count(cell.count);
    columns.add_intensity(cell.intensity);
    columns.add_intensity_sigma(cell.intensity_sigma);
    columns.add_altitude_step_cm(altitude_cm - previous_cm);
    columns.add_altitude_sigma_cm(ToCentimetres(cell.altitude_sigma_m));
    columns.add_has_ground(cell.has_ground());
    if (cell.has_ground()) columns.add_over_ground_cm(altitude_cm - ToCentimetres(cell.ground_m));
    gap = 0;
    previous_cm = altitude_cm;
  }
  return columns.SerializeAsString();
}

void WriteUnrounded(const Map& map, const std::filesystem::path& folder) {
  const SumsFolder sums = SumsFolder::Of(map).value();
  MapIndex index = map.index();
  std::filesystem::create_directories(folder / kTileFolderName);
  for (auto& [place, entry] : index.tiles) {
    std::string file = Seal(kTileFile, {EncodeTileVersion1(sums.Load(place).Statistics())});
    file[kTileFile.magic.size()] = 1;
    entry = {entry.occupied_cells, file.size(), Crc32(file)};
    WriteFile(folder / TilePath(place), file);
  }
  WriteMapIndex(folder / kIndexFileName, index);
}

}  // namespace wayfix::test
