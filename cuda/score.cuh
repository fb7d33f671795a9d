#pragma once

#include "core/lidar/backend/sweep_cell.h"
#include "cuda/device_map.cuh"
#include "cuda/device_sweep.cuh"

// Scores all offsets in parallel. A block holds a chunk of the sweep's cells in shared memory. A
// thread owns a strip, which is seven offsets in one column of the search, so a warp reads along
// rows of the map, and a thread's seven loads differ only by constants. Four groups of threads
// share the chunk's cells among them. All sums are integers.

namespace wayfix::gpu {

constexpr int kStripRows = 7;
constexpr int kStripsPerBlock = 64;  ///< A 21 x 21 search has 63.
constexpr int kScoreGroups = 4;
constexpr int kScoreThreads = kStripsPerBlock * kScoreGroups;
constexpr int kChunkCells = 128;
constexpr int kChunkBlocks = 128;

/// A thread counts the overlap by adding whole texels, whose lowest bytes must not carry.
static_assert(kChunkCells / kScoreGroups < 256);
/// Between the groups it rides above the relief's sum.
constexpr int kOverlapShift = 24;
static_assert(kChunkCells * Texel::kTopRelief * Texel::kTopRelief < 1 << kOverlapShift &&
              kChunkCells < 256);
constexpr uint32_t kLargestIntensityTerm = 255 * 255 * 2 * Texel::kFullWeight;
static_assert(kLargestIntensityTerm <= UINT32_MAX / kChunkCells);

struct OffsetSums {
  unsigned long long intensity;  ///< Of squared difference times texel weights.
  unsigned long long relief;     ///< Of squared difference in steps.
  unsigned long long overlap;
};

/// A SearchCell in the form that the inner loop takes: one 16-byte load from shared memory.
struct alignas(16) ChunkCell {
  uint32_t first_slot;
  uint32_t minus_intensity;
  uint32_t minus_relief;
  /// Its dot product with a texel is the sum of both weights, or 0 if the texel is empty.
  uint32_t weights;
};

struct TermLimits {
  uint32_t intensity;  ///< The most that one cell adds.
  uint32_t same_surface;
};

/// A thread's sums at one offset.
struct TermSums {
  uint32_t intensity;
  uint32_t relief;
  uint32_t texels;

  /// One term each of equations 6 and 7. A dot product with a one-hot vector picks a byte out of
  /// the texel and adds to it in a single instruction.
  __device__ __forceinline__ void Add(const ChunkCell& seen, uint32_t mapped, TermLimits limits) {
    const uint32_t rise_squared = Square(__dp4a(mapped, 1U << 24, seen.minus_relief));
    const uint32_t compared = rise_squared <= limits.same_surface ? mapped : 0;
    const uint32_t difference = __dp4a(mapped, 1U << 16, seen.minus_intensity);
    intensity += Lesser(Square(difference) * __dp4a(compared, seen.weights, 0U), limits.intensity);
    relief += rise_squared;
    texels += compared;
  }
};

__device__ inline ChunkCell ToChunkCell(const SearchCell& cell) {
  // A cell that takes no part is laid on zeros, where it adds nothing. That spares the loop a
  // branch.
  if (cell.texel.weight == 0) return {PackedTexels::kZerosStart, 0, 0, 0};
  return {cell.first_slot, 0U - cell.texel.intensity, 0U - cell.texel.relief,
          cell.texel.weight | 1U << 8};
}

/// blockIdx.x strides over the chunks, and blockIdx.y chooses the strips.
__global__ void __launch_bounds__(kScoreThreads, 3)
    ScoreOffsets(const Job* job, const SweepCell* cells, PackedTexels map, SearchSettings search,
                 TermLimits limits, OffsetSums* sums) {
  __shared__ ChunkCell chunk[kChunkCells];
  __shared__ uint32_t group_sums[kScoreGroups][kStripRows][2][kStripsPerBlock];
  const int lane = threadIdx.x % kStripsPerBlock;
  const int group = threadIdx.x / kStripsPerBlock;
  const int strip = blockIdx.y * kStripsPerBlock + lane;
  const int column = strip % search.side;
  const int first_row = strip / search.side * kStripRows;
  const uint32_t strip_offset = first_row < search.side ? first_row * window::kPitch + column : 0;
  const unsigned count = job->registration.cells;

  for (unsigned first = blockIdx.x * kChunkCells; first < count; first += gridDim.x * kChunkCells) {
    if (threadIdx.x < kChunkCells) {
      const unsigned index = first + threadIdx.x;
      chunk[threadIdx.x] =
          ToChunkCell(index < count ? ToSearchCell(cells[index], map, job->request,
                                                   job->registration.correction, search)
                                    : SearchCell{});
    }
    __syncthreads();

    TermSums terms[kStripRows] = {};
#pragma unroll 4
    for (int turn = 0; turn < kChunkCells / kScoreGroups; ++turn) {
      const ChunkCell seen = chunk[turn * kScoreGroups + group];
      const uint32_t* const words = map.words + (strip_offset + seen.first_slot);
#pragma unroll
      for (int row = 0; row < kStripRows; ++row) {
        terms[row].Add(seen, __ldg(words + row * window::kPitch), limits);
      }
    }
#pragma unroll
    for (int row = 0; row < kStripRows; ++row) {
      group_sums[group][row][0][lane] = terms[row].intensity;
      group_sums[group][row][1][lane] = terms[row].relief + (terms[row].texels << kOverlapShift);
    }
    // The next chunk's first barrier keeps these sums until they have been read.
    __syncthreads();

    for (int row = group; row < Lesser(kStripRows, search.side - first_row); row += kScoreGroups) {
      uint32_t totals[2] = {};
      for (const auto& other_group : group_sums) {
        totals[0] += other_group[row][0][lane];
        totals[1] += other_group[row][1][lane];
      }
      OffsetSums& offset = sums[(first_row + row) * search.side + column];
      atomicAdd(&offset.intensity, 0ULL + totals[0]);
      atomicAdd(&offset.relief, 0ULL + totals[1] % (1U << kOverlapShift));
      atomicAdd(&offset.overlap, 0ULL + (totals[1] >> kOverlapShift));
    }
  }
}

class Scorer {
 public:
  Scorer(const SearchSettings& search, cudaStream_t stream)
      : search_(search), stream_(stream), sums_(AllocateOnDevice<OffsetSums>(Offsets())) {}

  void Queue(const Job* job, const SweepCell* cells, PackedTexels map) {
    const auto intensity_limit = static_cast<uint32_t>(RoundToInt(
        Lesser<float>(search_.max_intensity_cost / IntensityUnit(search_), kLargestIntensityTerm)));
    const TermLimits limits{intensity_limit, static_cast<uint32_t>(search_.same_surface_steps2)};
    const int strips = search_.side * ((search_.side + kStripRows - 1) / kStripRows);
    const dim3 blocks(kChunkBlocks, (strips + kStripsPerBlock - 1) / kStripsPerBlock);
    Check(cudaMemsetAsync(sums_.get(), 0, Offsets() * sizeof(OffsetSums), stream_), "clear sums");
    Launch(ScoreOffsets, blocks, kScoreThreads, stream_, job, cells, map, search_, limits,
           sums_.get());
  }

  const OffsetSums* sums() const { return sums_.get(); }

 private:
  size_t Offsets() const { return Square<size_t>(search_.side); }

  SearchSettings search_;
  cudaStream_t stream_;
  DeviceArray<OffsetSums> sums_;
};

}  // namespace wayfix::gpu
