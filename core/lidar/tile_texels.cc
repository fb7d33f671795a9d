#include "core/lidar/tile_texels.h"

#include <array>
#include <cmath>

#include "core/lidar/ground_surface.h"

namespace wayfix {
namespace {

/// A texel before rounding. A coarser level's is the mean of the occupied ones under it.
struct TexelSum {
  float count = 0;
  float weight = 0;
  float intensity = 0;
  float relief = 0;

  void Add(const TexelSum& other) {
    count += other.count;
    weight += other.weight;
    intensity += other.intensity;
    relief += other.relief;
  }

  Texel Mean() const {
    if (count == 0) return {};
    const auto mean = [this](float sum) { return static_cast<uint8_t>(std::lround(sum / count)); };
    return {mean(weight), mean(intensity), mean(relief)};
  }
};

void FillTexels(const Tile& tile, const GroundSurface& ground, GridIndex first,
                const SearchSettings& search, TexelBlock& block) {
  std::array<TexelSum, TexelBlock::kTexels> sums;
  for (int row = 0; row < window::kBlockSide; ++row) {
    for (int column = 0; column < window::kBlockSide; ++column) {
      const GridIndex place{first.east + column, first.north + row};
      const Cell& cell = tile.cells[Tile::Offset(place)];
      if (cell.count == 0) continue;
      const float height_m = cell.altitude_m - ground.At(place.east + 0.5F, place.north + 0.5F);
      const uint8_t weight =
          TexelWeight(Square<float>(cell.intensity_sigma), search.intensity_variance_floor);
      const TexelSum texel{1, static_cast<float>(weight), static_cast<float>(cell.intensity),
                           CutOff(ReliefSteps(height_m, search.relief_step_m))};
      for (int level = 0; level < window::kLevels; ++level) {
        sums[TexelBlock::Index(level, column >> level, row >> level)].Add(texel);
      }
    }
  }
  for (size_t index = 0; index < sums.size(); ++index) {
    block.slots[index] = sums[index].Mean().Packed();
  }
}

void FillGround(const GroundSurface& ground, GridIndex first, TexelBlock& block) {
  constexpr int kCells = 1 << window::kGroundLevel;
  for (int row = 0; row < window::kBlockSide / kCells; ++row) {
    for (int column = 0; column < window::kBlockSide / kCells; ++column) {
      const GridIndex centre{first.east + column * kCells + kCells / 2,
                             first.north + row * kCells + kCells / 2};
      if (!ground.IsNearMappedCells(centre)) continue;
      const auto altitude_cm =
          static_cast<uint16_t>(RoundToInt(100 * ground.At(centre.east, centre.north)));
      block.slots[TexelBlock::Index(window::kGroundLayer, column, row)] =
          altitude_cm == kNoGround ? kNoGround + 1 : altitude_cm;
    }
  }
}

void FillColumns(const std::vector<Surfel>& surfels, std::vector<TexelBlock>& blocks) {
  constexpr int kSide = window::kBlockColumns;
  const auto column_of = [](const Surfel& surfel) {
    return GridIndex{static_cast<int>(surfel.centre_m.x), static_cast<int>(surfel.centre_m.y)};
  };
  for (size_t first = 0, end = 0; first < surfels.size(); first = end) {
    const GridIndex at = column_of(surfels[first]);
    while (end < surfels.size() && column_of(surfels[end]) == at) ++end;
    SurfelColumn& column =
        blocks.at(at.north / kSide * (Tile::kSideVoxels / kSide) + at.east / kSide)
            .columns[at.north % kSide * kSide + at.east % kSide];
    // Most of what a vehicle sees is low, so only the upper half of the column is thinned.
    constexpr size_t kLow = SurfelColumn::kSize / 2;
    const size_t kept = std::min<size_t>(end - first, SurfelColumn::kSize);
    for (size_t index = 0; index < kept; ++index) {
      const size_t source =
          index < kLow ? index : kLow + (index - kLow) * (end - first - kLow) / (kept - kLow);
      column.surfels[index] = PackedSurfel::Of(surfels[first + source]);
    }
  }
}

}  // namespace

std::vector<TexelBlock> ToTexelBlocks(const Tile& tile, const SearchSettings& search) {
  const GroundSurface ground(tile);
  std::vector<TexelBlock> blocks;
  blocks.reserve(Square(Tile::kSide / window::kBlockSide));
  for (int row = 0; row < Tile::kSide; row += window::kBlockSide) {
    for (int column = 0; column < Tile::kSide; column += window::kBlockSide) {
      FillTexels(tile, ground, {column, row}, search, blocks.emplace_back());
      FillGround(ground, {column, row}, blocks.back());
    }
  }
  FillColumns(tile.surfels, blocks);
  return blocks;
}

}  // namespace wayfix
