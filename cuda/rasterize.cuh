#pragma once

#include <cub/block/block_reduce.cuh>
#include <cub/block/block_scan.cuh>

#include "core/lidar/backend/offset_grid.h"
#include "core/lidar/backend/sweep_cell.h"
#include "cuda/device_sweep.cuh"

namespace wayfix::gpu {

/// The sums of one cell's points. They are integers, so the order of the atomics changes nothing,
/// and no sweep within SweepView::kMaxPoints can overflow them.
struct alignas(32) PointSums {
  static constexpr float kSubcells = 256;
  static constexpr float kIntensitySteps = 16;

  unsigned long long subcell;  ///< The place within the cell: east in the low half, north above.
  unsigned long long up_mm;    ///< In two's complement.
  unsigned long long intensity;
  unsigned long long intensity_squared;
};

/// The window's cells, in rows. All is zero between sweeps.
struct Raster {
  uint32_t* counts;
  PointSums* sums;
  uint32_t* filled_in_row;
};

constexpr int kRasterThreads = 256;
constexpr int kColumnsPerThread = 4;
static_assert(kRasterThreads * kColumnsPerThread >= window::kSide);

/// A thread de-skews a point and adds it to its cell.
__global__ void AddPoints(Job* job, Raster raster) {
  const Request request = job->request;
  const SweepView sweep = job->Points();
  for (size_t index = GridThread(); index < sweep.size; index += GridThreads()) {
    const LocalPoint point = DeskewPoint(sweep, index, request.deskew);
    if (point.kind == LocalPoint::kInvalid) atomicAdd(&job->registration.invalid_points, 1U);
    if (point.kind != LocalPoint::kKept) continue;
    const int east = FloorToInt(PointSums::kSubcells * ColumnOf(point.position_m.x, request));
    const int north = FloorToInt(PointSums::kSubcells * RowOf(point.position_m.y, request));
    const int column = east >> 8;
    const int row = north >> 8;
    if (CellRank(column, row) > request.max_rank) continue;

    const int place = row * window::kSide + column;
    const unsigned long long intensity = RoundToInt(PointSums::kIntensitySteps * point.intensity);
    const long long up_mm = RoundToInt(1e3F * point.position_m.z);
    if (atomicAdd(&raster.counts[place], 1U) == 0) atomicAdd(&raster.filled_in_row[row], 1U);
    atomicAdd(&raster.sums[place].subcell, (east & 0xFFULL) | (north & 0xFFULL) << 32);
    atomicAdd(&raster.sums[place].up_mm, static_cast<unsigned long long>(up_mm));
    atomicAdd(&raster.sums[place].intensity, intensity);
    atomicAdd(&raster.sums[place].intensity_squared, intensity * intensity);
  }
}

__device__ inline SweepCell Means(const PointSums& sums, uint32_t count, int column, int row,
                                  const Request& request) {
  const float share = 1 / static_cast<float>(count);
  const auto local_m = [=](int cell, uint32_t subcell_sum, float origin) {
    const float within = (static_cast<float>(subcell_sum) * share + 0.5F) / PointSums::kSubcells;
    return (static_cast<float>(cell) - origin + within) * kCellSizeM;
  };
  const float intensity = static_cast<float>(sums.intensity) * share / PointSums::kIntensitySteps;
  const float mean_square =
      static_cast<float>(sums.intensity_squared) * share / Square(PointSums::kIntensitySteps);
  return {{local_m(column, static_cast<uint32_t>(sums.subcell), request.origin_column),
           local_m(row, static_cast<uint32_t>(sums.subcell >> 32), request.origin_row),
           1e-3F * static_cast<float>(static_cast<long long>(sums.up_mm)) * share},
          intensity,
          Greater(0.0F, mean_square - Square(intensity)),
          CellRank(column, row)};
}

/// A block lists the filled cells of one row after those of the rows before, and clears them.
__global__ void __launch_bounds__(kRasterThreads)
    ListCells(Job* job, Raster raster, SweepCell* cells) {
  using BlockReduce = cub::BlockReduce<uint32_t, kRasterThreads>;
  using BlockScan = cub::BlockScan<uint32_t, kRasterThreads>;
  __shared__ typename BlockReduce::TempStorage reduce_storage;
  __shared__ typename BlockScan::TempStorage scan_storage;
  __shared__ uint32_t row_start;
  const int row = blockIdx.x;
  const uint32_t filled_in_row = raster.filled_in_row[row];
  if (filled_in_row == 0) return;  // The whole block leaves, so no barrier is left waiting.

  uint32_t earlier = 0;
  for (int other = threadIdx.x; other < row; other += kRasterThreads) {
    earlier += raster.filled_in_row[other];
  }
  earlier = BlockReduce(reduce_storage).Reduce(earlier, Plus());
  if (threadIdx.x == 0) {
    row_start = earlier;
    atomicAdd(&job->registration.cells, filled_in_row);
  }
  __syncthreads();

  uint32_t* const counts = raster.counts + row * window::kSide;
  PointSums* const sums = raster.sums + row * window::kSide;
  const int first = threadIdx.x * kColumnsPerThread;
  const int last = Lesser(first + kColumnsPerThread, window::kSide);
  uint32_t filled = 0;
  for (int column = first; column < last; ++column) filled += counts[column] != 0 ? 1 : 0;
  uint32_t index = 0;
  BlockScan(scan_storage).ExclusiveSum(filled, index);
  for (int column = first; column < last; ++column) {
    if (counts[column] == 0) continue;
    cells[row_start + index++] = Means(sums[column], counts[column], column, row, job->request);
    sums[column] = {};
    counts[column] = 0;
  }
}

/// Turns a job's points into a list of cells, in the order of their places. That order is the same
/// in every run, and so are the float sums that later stages take over it.
class Rasterizer {
 public:
  explicit Rasterizer(cudaStream_t stream)
      : stream_(stream),
        counts_(AllocateZeros<uint32_t>(kPlaces, stream)),
        sums_(AllocateZeros<PointSums>(kPlaces, stream)),
        filled_in_row_(AllocateZeros<uint32_t>(window::kSide, stream)) {}

  void Queue(Job* job) {
    const Raster raster{counts_.get(), sums_.get(), filled_in_row_.get()};
    Launch(AddPoints, kPointBlocks, kRasterThreads, stream_, job, raster);
    Launch(ListCells, window::kSide, kRasterThreads, stream_, job, raster, cells_.get());
    Check(cudaMemsetAsync(raster.filled_in_row, 0, window::kSide * sizeof(uint32_t), stream_),
          "clear the raster");
  }

  const SweepCell* cells() const { return cells_.get(); }

 private:
  static constexpr int kPlaces = window::kSide * window::kSide;
  static constexpr unsigned kPointBlocks = 512;

  cudaStream_t stream_;
  DeviceArray<uint32_t> counts_;
  DeviceArray<PointSums> sums_;
  DeviceArray<uint32_t> filled_in_row_;
  DeviceArray<SweepCell> cells_ = AllocateOnDevice<SweepCell>(kPlaces);
};

}  // namespace wayfix::gpu
