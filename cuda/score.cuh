#pragma once

#include "wayfix/backend/sweep_cell.h"
#include "wayfix/cuda/device_map.cuh"
#include "wayfix/cuda/device_sweep.cuh"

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

/// The overlap is counted above the altitude's sum, which saves an addition for every term.
constexpr int kOverlapShift = 24;
static_assert(kChunkCells * 255 * 255 < 1 << kOverlapShift && kChunkCells < 256);
constexpr uint32_t kLargestIntensityTerm = 255 * 255 * 2 * Texel::kFullWeight;
static_assert(kLargestIntensityTerm <= UINT32_MAX / kChunkCells);

struct OffsetSums {
  unsigned long long intensity;  ///< Of squared difference times texel weights.
  unsigned long long altitude_cm2;
  unsigned long long overlap;
};

/// A SearchCell in the form that the inner loop takes: one 16-byte load from shared memory.
struct alignas(16) ChunkCell {
  uint32_t first_slot;
  uint32_t minus_intensity;
  uint32_t weight;
  uint32_t minus_altitude;  ///< In the high half, as a texel's is.
};

/// The most that one cell adds to each sum.
struct TermLimits {
  uint32_t intensity;
  uint32_t altitude_cm2;
};

/// One term each of equations 6 and 7. A dot product with a one-hot vector picks a byte out of the
/// texel and adds to it in a single instruction.
__device__ __forceinline__ void Compare(const ChunkCell& seen, uint32_t mapped, uint32_t minus_rise,
                                        TermLimits limits, uint32_t& intensity,
                                        uint32_t& altitude_and_overlap) {
  const uint32_t difference = __dp4a(mapped, 0x100U, seen.minus_intensity);
  const uint32_t weight = __dp4a(mapped, 0x1U, seen.weight);
  const int rise_cm = static_cast<int>(mapped + seen.minus_altitude + minus_rise) >> 16;
  if (mapped != 0) {
    intensity += Lesser(difference * difference * weight, limits.intensity);
    altitude_and_overlap +=
        Lesser<uint32_t>(rise_cm * rise_cm, limits.altitude_cm2) + (1U << kOverlapShift);
  }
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
  uint32_t minus_rise[kStripRows];
#pragma unroll
  for (int row = 0; row < kStripRows; ++row) {
    const int rise_cm =
        GradeRiseCm(job->registration.correction, search.side, column, first_row + row);
    minus_rise[row] = static_cast<uint32_t>(-rise_cm) << 16;
  }

  for (unsigned first = blockIdx.x * kChunkCells; first < count; first += gridDim.x * kChunkCells) {
    if (threadIdx.x < kChunkCells) {
      const unsigned index = first + threadIdx.x;
      const SearchCell cell = index < count ? ToSearchCell(cells[index], job->request,
                                                           job->registration.correction, search)
                                            : SearchCell{};
      // A cell that takes no part is laid on empty texels, which spares the loop a branch.
      chunk[threadIdx.x] = {cell.texel.weight != 0 ? cell.first_slot : PackedTexels::kEmptyStart,
                            0U - cell.texel.intensity, cell.texel.weight,
                            (0U - cell.texel.altitude_cm) << 16};
    }
    __syncthreads();

    uint32_t intensity[kStripRows] = {};
    uint32_t altitude_and_overlap[kStripRows] = {};
#pragma unroll 4
    for (int turn = 0; turn < kChunkCells / kScoreGroups; ++turn) {
      const ChunkCell seen = chunk[turn * kScoreGroups + group];
      const uint32_t* const words = map.words + (strip_offset + seen.first_slot);
#pragma unroll
      for (int row = 0; row < kStripRows; ++row) {
        Compare(seen, __ldg(words + row * window::kPitch), minus_rise[row], limits, intensity[row],
                altitude_and_overlap[row]);
      }
    }
#pragma unroll
    for (int row = 0; row < kStripRows; ++row) {
      group_sums[group][row][0][lane] = intensity[row];
      group_sums[group][row][1][lane] = altitude_and_overlap[row];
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
      atomicAdd(&offset.altitude_cm2, 0ULL + totals[1] % (1U << kOverlapShift));
      atomicAdd(&offset.overlap, 0ULL + (totals[1] >> kOverlapShift));
    }
  }
}

class Scorer {
 public:
  Scorer(const SearchSettings& search, cudaStream_t stream)
      : search_(search), stream_(stream), sums_(AllocateOnDevice<OffsetSums>(Offsets())) {}

  void Queue(const Job* job, const SweepCell* cells, PackedTexels map) {
    const float intensity_limit = search_.max_intensity_cost / IntensityUnit(search_);
    const TermLimits limits{
        static_cast<uint32_t>(RoundToInt(Lesser<float>(intensity_limit, kLargestIntensityTerm))),
        static_cast<uint32_t>(Square(search_.max_altitude_difference_cm))};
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
