#pragma once

#include <cub/block/block_reduce.cuh>

#include "core/lidar/backend/alignment.h"
#include "core/lidar/backend/offset_grid.h"
#include "cuda/device_map.cuh"
#include "cuda/device_sweep.cuh"

namespace wayfix::gpu {

// The launch bounds ask for one block per multiprocessor, or the assembler would spill registers to
// make room for more blocks than there are.

/// The launch's shape does not depend on the device, so neither does the order of the float sums.
constexpr int kAlignBlocks = 64;
constexpr int kAlignThreads = 128;

/// Each block sums its share of the cells.
__global__ void __launch_bounds__(kAlignThreads, 1)
    SumAlignment(const Job* job, const SweepCell* cells, PackedTexels map, AlignmentStep step,
                 AlignmentSums* block_sums) {
  using BlockReduce = cub::BlockReduce<AlignmentSums, kAlignThreads>;
  __shared__ typename BlockReduce::TempStorage storage;
  AlignmentSums sums = {};
  for (unsigned index = GridThread(); index < job->registration.cells; index += GridThreads()) {
    AddCell(cells[index], map, job->request, job->registration.correction, step, sums);
  }
  const AlignmentSums total = BlockReduce(storage).Reduce(sums, Plus());
  if (threadIdx.x == 0) block_sums[blockIdx.x] = total;
}

/// One block adds the blocks' sums up and takes the step, so that the host need not be asked.
__global__ void __launch_bounds__(kAlignBlocks, 1)
    SolveAlignment(const AlignmentSums* block_sums, AlignmentStep step, Job* job) {
  using BlockReduce = cub::BlockReduce<AlignmentSums, kAlignBlocks>;
  __shared__ typename BlockReduce::TempStorage storage;
  const AlignmentSums total = BlockReduce(storage).Reduce(block_sums[threadIdx.x], Plus());
  if (threadIdx.x == 0) ApplyStep(total, step, job->registration.correction);
}

class Aligner {
 public:
  explicit Aligner(cudaStream_t stream) : stream_(stream) {}

  void Queue(Job* job, const SweepCell* cells, PackedTexels map, const AlignmentStep& step) {
    Launch(SumAlignment, kAlignBlocks, kAlignThreads, stream_, job, cells, map, step,
           block_sums_.get());
    Launch(SolveAlignment, 1, kAlignBlocks, stream_, block_sums_.get(), step, job);
  }

 private:
  cudaStream_t stream_;
  DeviceArray<AlignmentSums> block_sums_ = AllocateOnDevice<AlignmentSums>(kAlignBlocks);
};

}  // namespace wayfix::gpu
