#pragma once

#include <cstdint>
#include <vector>

#include "core/lidar/backend/alignment.h"
#include "core/lidar/simd/score_sums.h"

// The vector kernels of the cpu back end. Each mirrors a scalar function of the backend module.

namespace wayfix::simd {

/// Arrays are this much longer than their content, so that a whole vector can be read at any entry.
constexpr size_t kPadding = 64;

/// SweepCells as columns. Entries past `size` are stale but finite.
struct CellColumns {
  size_t size = 0;
  std::vector<float> east_m;
  std::vector<float> north_m;
  std::vector<float> up_m;
  std::vector<float> intensity;
  std::vector<float> intensity_variance;
};

/// The working memory and the results of Rasterize().
struct Raster {
  /// A cell's sums, packed into bit fields of four 32-bit words.
  struct PackedSums {
    uint64_t low;
    uint64_t high;
  };

  /// Makes room for a sweep of `points`. It allocates only for a larger sweep than any before.
  void Reserve(size_t points);

  /// For each cell of the window, its entry in `sums` plus one. All zero between sweeps.
  std::vector<uint32_t> entries;
  std::vector<PackedSums> sums;  ///< All zero between sweeps.
  std::vector<uint32_t> places;  ///< For each of `sums`, its cell.

  CellColumns cells;
  CellColumns coarse_cells;
  uint32_t invalid_points = 0;
};

void Rasterize(const SweepView& sweep, const Request& request, Raster& raster);

/// Some cells of a sweep, and what they are compared with.
struct CellRange {
  /// The most cells in one range. It bounds the kernels' stack memory.
  static constexpr size_t kMaxSize = 512;

  const CellColumns& cells;
  size_t first;
  size_t size;
  const Request& request;
  const Correction& correction;
  const window::View& map;
};

/// AddCell() for each cell of the range.
AlignmentSums SumAlignment(const CellRange& range, const AlignmentStep& step);

/// How many offsets one vector holds on this CPU.
int OffsetLanes();

/// Adds each cell of the range at every offset.
void AddScores(const CellRange& range, const SearchSettings& search, ScoreSums& sums);

/// The instruction set that the kernels use on this CPU.
const char* InstructionSet();

}  // namespace wayfix::simd
